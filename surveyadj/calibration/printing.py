"""The documents that scripts ask this package for. They are written a layer above, and nothing else imports this."""

from surveyadj.report.calibration.certificate import write_certificate
from surveyadj.report.calibration.field_sheet import write_field_sheet

__all__ = ["write_certificate", "write_field_sheet"]
