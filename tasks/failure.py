"""Apart from the other errors, so that a server can be started before polars is imported."""


class RunFailed(RuntimeError):
    """Something other than the input stopped the work: a source, a server, a disk or a batch."""
