"""From separated text, a workbook or the clipboard to rows of cells."""
