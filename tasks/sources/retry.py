"""A fault of a source that may pass, and how long to wait before trying again."""

from rbi_tasks.errors import RunFailed

MOST_RETRIES = 10
RETRY_SECONDS: list[float] = [min(2**attempt, 60) for attempt in range(MOST_RETRIES)]


class PassingFault(RunFailed):
    """`fault` must already be free of secrets. The message is that of the last attempt."""

    def __init__(self, source: str, fault: str, retries: int) -> None:
        super().__init__(source, fault, retries)
        self.retries = retries

    def __str__(self) -> str:
        source, fault, retries = self.args
        return (
            f"{source} could not be reached: {fault}. It gets {retries + 1} attempts. Check that "
            "it is up, and its address."
        )


def is_worth_retrying(error: object, attempts: int) -> bool:
    return isinstance(error, PassingFault) and attempts <= error.retries
