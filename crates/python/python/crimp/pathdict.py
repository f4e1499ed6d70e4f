"""Sets of paths, as in Red Hat's entitlement certificates. This module does not import NumPy.

**Nothing here verifies a certificate's signature or issuer.** Pass only one that your TLS layer has verified.
"""

import datetime
import functools
import itertools
import operator
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Literal, Protocol, Self, SupportsIndex, TypedDict, Unpack, overload

from . import _native
from ._data import Data, releases_buffers
from ._native import Error
from ._removal import check_removed

__all__ = ["Entitlement", "Limits", "PathSet", "check_path", "decode", "encode"]

_SURROGATES = re.compile("[\ud800-\udfff]")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_SECOND = datetime.timedelta(seconds=1)


class Limits(TypedDict, total=False):
    """Keyword arguments that limit how much memory an untrusted payload can make crimp use."""

    max_word_bytes: int
    """The size of the decompressed word list, which holds the distinct segments: 128 MiB by default."""
    max_nodes: int
    """The nodes of the graph: 10 million."""
    max_depth: int
    """The segments of one path: 4,096."""
    max_path_bytes: int
    """The bytes of one path: 1 MiB."""
    max_paths: int
    """The number of paths that are decoded into one list: 10 million."""
    max_text_bytes: int
    """The bytes of all those paths: 1 GiB."""


class _Certificate(Protocol):
    def public_bytes(self, encoding: Any) -> bytes: ...


def encode(
    paths: Iterable[str], *, variant: Literal["standard", "candlepin"] = "standard", **limits: Unpack[Limits]
) -> bytes:
    """Encodes a set of paths, given in any order. rhsm and Pulp can read only the `candlepin` variant.

    That variant cannot store a path below another one, such as `/a/b` together with `/a`. It leaves such paths out and
    issues a warning. Requests for them are still allowed by the shorter path.
    """
    _check_several(paths)
    try:
        data, folded = _native.pathdict_encode(list(paths), variant, dict(limits))
    except UnicodeEncodeError as error:
        raise Error(f"the path {error.object!r} is not Unicode") from None
    if folded:
        warnings.warn(f"folded {len(folded)} paths, such as {folded[0]}, into others that allow them", stacklevel=2)
    return data


@releases_buffers
def decode(data: Data, **limits: Unpack[Limits]) -> list[str]:
    """Decodes a payload of either variant to its paths, in order."""
    return _native.pathdict_decode(data, dict(limits))


@releases_buffers
def check_path(certificate: "_Certificate | str | Data", path: str, **limits: Unpack[Limits]) -> bool:
    """Returns whether a certificate allows a request. This replaces Pulp's function of the same name.

    It never returns `True` where Pulp returns `False`. Where Pulp raises an error, it returns `True` only if rhsm
    allows the request. The certificate may be a `cryptography` object, PEM or DER, and the result is the same `bool`
    for each. The certificate's dates are ignored, because Pulp checks them before it calls this.

    A certificate allows nothing if it is not an entitlement, exceeds a limit, or has an extension that `cryptography`
    cannot parse. Data that is not a certificate raises `crimp.Error`. A `cryptography` object never raises it, because
    Pulp's guard handles only a denial.

    `cryptography` is imported only when a request is about to be allowed by a certificate with an unusual or malformed
    extension. If the package is not installed, that case raises `crimp.Error`.
    """
    data = _certificate_bytes(certificate)
    try:
        return _native.check_path(data, _request(path), dict(limits))
    except Error:
        if hasattr(certificate, "public_bytes"):
            return False
        raise


def _certificate_bytes(certificate: "_Certificate | str | Data") -> Data:
    if isinstance(certificate, str):
        return certificate.encode(errors="replace")
    if hasattr(certificate, "public_bytes"):
        # The caller has a `cryptography` object, so that package is already imported.
        from cryptography.hazmat.primitives.serialization import Encoding

        return certificate.public_bytes(Encoding.DER)
    return certificate


def _check_several(paths: Iterable[str]) -> None:
    """Refuses the iterables whose items are not what the caller is likely to mean."""
    if isinstance(paths, str):
        raise TypeError("expected several paths, not one string")
    if isinstance(paths, Mapping):
        raise TypeError(f"expected several paths, not a {type(paths).__name__}; pass its keys() or its values()")


def _request(path: str) -> str:
    """Replaces lone surrogates, which UTF-8 cannot encode, with NUL, which no stored segment contains."""
    return path if str.isascii(path) else _SURROGATES.sub("\0", path)


class _Paths(Sequence[str]):
    """A read-only sequence of paths, sorted segment by segment and each segment by its bytes."""

    _paths: _native.Paths
    _limits: Limits

    def allows(self, request: str, *, strict: bool = True, listing: bool = False) -> bool:
        """Returns whether a stored path is a prefix of the request, where a stored `$name` matches any one segment.

        A request with a `.` or `..` segment is denied, in any spelling such as `%2e%2e`, because servers resolve those
        in different ways. `strict=False` resolves the plain ones as rhsm does. With `listing=True`, a file named
        `listing` is also allowed in any directory on the way to a stored path, as in rhsm.
        """
        return self._paths.allows(_request(request), strict, listing)

    def allows_each(self, requests: Iterable[str], *, strict: bool = True, listing: bool = False) -> list[bool]:
        """`allows` for each of several requests."""
        _check_several(requests)
        return list(map(bool, self._paths.allows_each([_request(request) for request in requests], strict, listing)))

    def __len__(self) -> int:
        return self._paths.len()

    def __bool__(self) -> bool:
        return self._paths.len() > 0

    def __contains__(self, path: object) -> bool:
        return isinstance(path, str) and self._paths.contains(_request(path))

    def __iter__(self) -> Iterator[str]:
        """Yields one path at a time, because a small payload can hold more paths than fit in memory."""
        yield from self._paths.urls() or []
        stack = [("", iter(self._paths.children("")))]
        while stack:
            prefix, children = stack[-1]
            for name, is_path, has_children in children:
                path = f"{prefix}/{name}"
                if is_path:
                    yield path
                if has_children:
                    stack.append((path, iter(self._paths.children(path))))
                    break
            else:
                stack.pop()

    @functools.cached_property
    def _all(self) -> list[str]:
        payload = self._paths.payload()
        return list(self) if payload is None else decode(payload, **self._limits)

    @overload
    def __getitem__(self, index: SupportsIndex) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> str | list[str]:
        """Returns a path or a slice. The first call decodes all the paths, within the limits, and caches them."""
        return self._all[index]

    def __bytes__(self) -> bytes:
        return self._paths.source()

    def __repr__(self) -> str:
        return f"<crimp.pathdict.{type(self).__name__} of {self._paths.len()} paths>"

    def _combine(self, operation: Callable[[set[str], set[str]], set[str]], other: object) -> "PathSet":
        if hasattr(other, "__array__"):
            raise TypeError(f"a set operation takes a PathSet or an Entitlement, not {type(other).__name__}")
        if not isinstance(other, _Paths):
            return NotImplemented  # type: ignore[no-any-return]
        # The result has no dates, so it must not take over the paths of a certificate that allows nothing.
        self._paths.check_dates()
        other._paths.check_dates()
        ours, theirs = set(self._all), set(other._all)
        result = operation(ours, theirs)
        if operation in (operator.sub, operator.xor):
            check_removed(result, theirs - result, stored=ours)
        return PathSet(encode(result, **self._limits), **self._limits)

    def __or__(self, other: "_Paths") -> "PathSet":
        return self._combine(operator.or_, other)

    def __and__(self, other: "_Paths") -> "PathSet":
        return self._combine(operator.and_, other)

    def __sub__(self, other: "_Paths") -> "PathSet":
        return self._combine(operator.sub, other)

    def __xor__(self, other: "_Paths") -> "PathSet":
        return self._combine(operator.xor, other)

    def isdisjoint(self, other: Iterable[str]) -> bool:
        """Whether none of these paths is stored here."""
        _check_several(other)
        return not any(path in self for path in other)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, AbstractSet):
            return self._paths.len() == len(other) and set(self) == other
        if isinstance(other, list | tuple):
            raise TypeError(
                f"comparing paths with a {type(other).__name__} is ambiguous; compare list(paths) or set(paths)"
            )
        # Two certificates with the same paths may differ in their dates and their owners.
        if isinstance(self, Entitlement) and isinstance(other, Entitlement):
            return bytes(self) == bytes(other)
        if not isinstance(other, _Paths):
            return NotImplemented
        return bytes(self) == bytes(other) or (self._paths.len() == other._paths.len() and self._all == other._all)

    def __hash__(self) -> int:
        return hash((self._paths.len(), *itertools.islice(self, 4)))

    def __le__(self, other: "_Paths") -> bool:
        return all(path in other for path in self._all) if isinstance(other, _Paths) else NotImplemented

    def __ge__(self, other: "_Paths") -> bool:
        return other <= self if isinstance(other, _Paths) else NotImplemented


class PathSet(_Paths):
    """A set of paths, opened from a payload.

    `in` and the set operators compare the stored paths literally. Use `allows` to match a request against them.

    A set has no exceptions, so `-` and `^` raise `crimp.Error` if the result would still allow a path that they remove,
    as `/content` would allow `/content/paid`.
    """

    @releases_buffers
    def __init__(self, data: Data, **limits: Unpack[Limits]) -> None:
        self._paths = _native.Paths.from_payload(data, dict(limits))
        self._limits = limits

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._limits), (bytes(self),)


class Entitlement(_Paths):
    """The paths that a certificate of version 1 or 3 allows. It takes a `cryptography` object, PEM or DER.

    It denies every request outside the certificate's validity period, and `check_dates` says why. The time is the
    system's at each request, unless `at` gives another. `ignore_dates=True` turns the check off.
    """

    @releases_buffers
    def __init__(
        self,
        certificate: "_Certificate | str | Data",
        *,
        at: datetime.datetime | None = None,
        ignore_dates: bool = False,
        **limits: Unpack[Limits],
    ) -> None:
        self._open("certificate", _certificate_bytes(certificate), at, ignore_dates, limits)

    @classmethod
    @releases_buffers
    def from_header(
        cls,
        value: "str | Data",
        *,
        at: datetime.datetime | None = None,
        ignore_dates: bool = False,
        **limits: Unpack[Limits],
    ) -> Self:
        """Opens a certificate as a reverse proxy passes it. **The proxy must overwrite that header.**"""
        entitlement = cls.__new__(cls)
        entitlement._open("header", _certificate_bytes(value), at, ignore_dates, limits)
        return entitlement

    def _open(self, form: str, data: Data, at: datetime.datetime | None, ignore_dates: bool, limits: Limits) -> None:
        if at is not None and (not isinstance(at, datetime.datetime) or at.utcoffset() is None):
            raise TypeError("`at` must be a datetime with a time zone, such as `tzinfo=datetime.UTC`")
        if at is not None and ignore_dates:
            raise TypeError("`at` and `ignore_dates` contradict each other")
        seconds = None if at is None else (at - _EPOCH) // _SECOND
        self._paths = _native.Paths.from_certificate(form, data, seconds, ignore_dates, dict(limits))
        self._at = at
        self._ignore_dates = ignore_dates
        self._limits = limits

    def __reduce__(self) -> tuple[Any, ...]:
        opener = functools.partial(type(self), at=self._at, ignore_dates=self._ignore_dates, **self._limits)
        return opener, (bytes(self),)

    @property
    def validity(self) -> tuple[datetime.datetime, datetime.datetime] | None:
        """The first and the last second at which the certificate is valid, or `None` if its dates are malformed."""
        period = self._paths.validity()
        return None if period is None else (_EPOCH + period[0] * _SECOND, _EPOCH + period[1] * _SECOND)

    def check_dates(self) -> None:
        """Raises `crimp.Error` with the reason if the certificate's dates make it deny every request."""
        self._paths.check_dates()

    @property
    def version(self) -> int:
        """The certificate's major version."""
        return self._paths.version()

    def __hash__(self) -> int:
        # Many certificates have the same paths, so a hash of those would make a cache of certificates slow.
        return hash(bytes(self))
