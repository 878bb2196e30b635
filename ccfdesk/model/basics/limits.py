"""The range of each sort of number that a drawing holds."""

from ccfdesk.model.basics.errors import InputError

# Far outside engineering use, and far inside what floating point can multiply.
MAX_RATE = 1e6
MIN_TIME, MAX_TIME = 1e-6, 1e9


def check_fraction(field: str, value: float) -> None:
    if not 0 <= value <= 1:
        hint = f" For {value:g} %, write {value / 100:g}." if 1 < value <= 100 else ""
        raise InputError(f"{field} is {value:g}, but must be between 0 and 1.{hint}")


def check_rate(field: str, rate: float) -> None:
    if not 0 <= rate <= MAX_RATE:
        cause = "cannot be negative" if rate < 0 else f"must be from 0 to {MAX_RATE:g} per hour"
        raise InputError(f"{field} is {rate:g}, but a rate {cause}.")


def check_time(field: str, value: float, may_be_zero: bool = True) -> None:
    if not (MIN_TIME <= value <= MAX_TIME or (may_be_zero and value == 0)):
        raise InputError(
            f"{field} is {value:g}, but must be a positive time,"
            f" from {MIN_TIME:g} to {MAX_TIME:g} hours."
        )
