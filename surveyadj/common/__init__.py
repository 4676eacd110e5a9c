"""What every layer uses: errors, progress, arrays, rounding and phrases."""
