"""Names from earlier releases. Programs may still use them, and the package does not."""

from typing import Any


class FormerColumn:
    __slots__ = ()

    @property
    def entries(self) -> Any:
        """The column itself, which is a list."""
        return self


class FormerMessages:
    @classmethod
    def placed(cls: Any, parts: Any) -> Any:
        """Another name for `scatter`."""
        return cls.scatter(parts)

    def progress(self: Any, incoming: Any) -> Any:
        """Another name for `stopping_measure`."""
        return self.stopping_measure(incoming)


class FormerArithmetic:
    def confine(self: Any, weights: Any) -> None:
        """Another name for `clamp`."""
        self.clamp(weights)


class FormerError:
    results: Any = None
    """None, except in an error that ends a simulation. Programs may read it of any error."""
