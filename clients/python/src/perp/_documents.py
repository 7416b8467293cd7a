"""A problem document as the tool and the service take it: from Python's objects, from JSON text or from a file."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ._errors import Fault, ProblemError, refusal

Source: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]

JSON = "application/json"
_MEDIA_TYPES = {".pb": "application/x-protobuf", ".nl": "application/x-ampl-nl"}


@dataclass(frozen=True)
class Document:
    """A file is left to the tool to read, since a .nl file has its names in other files beside it."""

    origin: bytes | Path
    is_users_text: bool

    @staticmethod
    def of(source: Source) -> "Document":
        if isinstance(source, Mapping):
            return Document(_encode(source), is_users_text=False)
        if isinstance(source, str) and source.lstrip().startswith("{"):
            return Document(source.encode(errors="surrogatepass"), is_users_text=True)
        if not isinstance(source, (str, os.PathLike)):
            raise refusal("document", f"It must be a dict, JSON text or a file's path, but it is a {type(source).__name__}.")
        path = Path(source).absolute()
        path.open("rb").close()
        return Document(path, is_users_text=True)

    @property
    def media_type(self) -> str:
        name = self.origin.name.lower().removesuffix(".gz") if isinstance(self.origin, Path) else ""
        return _MEDIA_TYPES.get(Path(name).suffix, JSON)

    def read(self) -> bytes:
        return self.origin.read_bytes() if isinstance(self.origin, Path) else self.origin

    def with_parameters(self, values: Mapping[str, float]) -> "Document | None":
        """None unless this is plain JSON that declares each of them under that very name. Only Perp reads the other forms."""
        if not values:
            return self
        try:
            document = json.loads(self.read(), object_pairs_hook=_without_repeats)
            declared = {entry["name"]: entry for entry in document["mpcc"]["parameters"]}
            for name, value in values.items():
                if "value" not in declared[name]:
                    return None
                declared[name]["value"] = value
        except (ValueError, LookupError, TypeError, RecursionError):
            return None
        return Document.of(document)

    def refused(self, faults: list[Fault], located_message: str) -> ProblemError:
        """Lines and columns help only in text that the user has seen."""
        return ProblemError(faults, located_message if self.is_users_text else None)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("A key is repeated.")
    return members


def _encode(document: Mapping[str, Any]) -> bytes:
    """Infinities and NaN are written bare. Perp reads the first as absent bounds, and refuses the rest by their place."""
    document = _with_coordinates(document)
    try:
        return json.dumps(document, default=_plain, separators=(",", ":")).encode()
    except TypeError as error:
        raise ProblemError([_find_unwritable(document, "") or Fault("document", str(error))]) from None


def _with_coordinates(value: Any) -> Any:
    """SciPy's dictionary of keys is a dict, so json would write it as one without asking `_plain`."""
    if hasattr(value, "tocoo"):
        return _plain(value)
    return {key: _with_coordinates(item) for key, item in value.items()} if isinstance(value, Mapping) else value


def _plain(value: Any) -> Any:
    """Arrays and sparse matrices are known by their methods, so that SciPy and pandas need not be installed."""
    if hasattr(value, "tocoo"):
        entries = value.tocoo()
        if len(entries.shape) == 1:
            return entries.toarray()
        return {"shape": entries.shape, "row": entries.row, "col": entries.col, "data": entries.data}
    if hasattr(value, "tolist") and type(items := value.tolist()) is not type(value):
        return items
    if hasattr(value, "to_numpy"):
        return value.to_numpy()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"A document cannot hold a value of type {type(value).__name__}.")


def _find_unwritable(value: Any, field: str) -> Fault | None:
    if value is None or isinstance(value, (str, int, float)):
        return None
    if isinstance(value, dict):
        parts = ((item, f"{field}.{key}" if field else str(key)) for key, item in value.items())
    elif isinstance(value, (list, tuple)):
        parts = ((item, f"{field}[{index}]") for index, item in enumerate(value))
    else:
        try:
            return _find_unwritable(_plain(value), field)
        except TypeError as error:
            return Fault(field, str(error))
    return next(filter(None, (_find_unwritable(item, place) for item, place in parts)), None)
