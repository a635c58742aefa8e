"""The errors and warnings that users see."""


class InputError(ValueError):
    """A file or setting cannot be used. The message names it and says what to change."""


class InputWarning(UserWarning):
    """Input was usable, but something about it deserves the user's attention."""


class DeviceError(Exception):
    """The acquisition device failed. ``code`` is the driver's error number, if there is one."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code
