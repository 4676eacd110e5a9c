"""The folder for what belongs to the user and not to a project."""

import os
from pathlib import Path


def user_folder() -> Path:
    """The system's place for application data, unless SURVEYADJ_HOME names another. It may not exist yet."""
    if chosen := os.environ.get("SURVEYADJ_HOME"):
        return Path(chosen)
    from platformdirs import user_data_path

    return user_data_path("surveyadj", appauthor=False)
