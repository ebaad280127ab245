"""Write a stepflow plugin in Python, on the plain calls of the interface.

Decorate a function named after its role (`Reader`, `Mapper`, `Checker`, `Writer`), and bind the
result of `plugin` to the name `Plugin`: componentize-py finds the exports by those names.
`wit_world.imports` has the rest of the interface.

Values are `None`, `bool`, `int`, `float`, `str`, `list`, `Item`, `Binary`, `Typed` and `Instance`.
"""

from __future__ import annotations

import codecs
import encodings.utf_8_sig  # noqa: F401 - a component has only the modules that were imported when it was built
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from componentize_py_types import Err
from wit_world.imports import descriptions as described
from wit_world.imports import diagnostics, files, models, step

__all__ = [
    "Binary",
    "Fault",
    "InputFile",
    "Instance",
    "Item",
    "Model",
    "Option",
    "Options",
    "Output",
    "OutputFile",
    "Place",
    "Reference",
    "Typed",
    "approximated",
    "checker",
    "dropped",
    "mapper",
    "plugin",
    "reader",
    "report",
    "warn",
    "writer",
]

Options = dict[str, Any]


class Item(str):
    """An enumeration item, in upper case. An unknown logical is `Item("U")`."""


class Binary(str):
    """As in Part 21: the number of unused leading bits, then hexadecimal digits."""


@dataclass(frozen=True)
class Typed:
    """A value with the name of its defined type, as a select holds it."""

    name: str
    value: Any


@dataclass(frozen=True)
class Reference:
    """An instance of the output, as `Output.add` gives it."""

    id: int


@dataclass(frozen=True)
class Instance:
    """Index it with the name of an attribute, in any letter case. It is fetched when first read."""

    model: Model
    id: int

    @property
    def entity(self) -> str:
        """In upper case. The parts of a complex instance are joined with `+`."""
        return "+".join(self._plain.entities)

    def attributes(self) -> dict[str, Any]:
        return {name: self._decode(value) for name, value in self._plain.attributes}

    def __getitem__(self, name: str) -> Any:
        for own, value in self._plain.attributes:
            if own.lower() == name.lower():
                return self._decode(value)
        raise KeyError(f"{self.entity} has no attribute {name}")

    def referrers(self) -> list[Instance]:
        return [Instance(self.model, number) for number in self.model.handle.referrers(self.id)]

    @cached_property
    def _plain(self) -> models.Instance:
        plain = self.model.handle.get(self.id)
        if plain is None:
            raise Fault(
                "model.missing", f"#{self.id} is referred to, but missing", hint="`stepflow validate` says where"
            )
        return plain

    def _decode(self, value: models.Value) -> Any:
        match value:
            case models.Value_Unset() | models.Value_Derived():
                return None
            case models.Value_Item(item):
                return {"T": True, "F": False}.get(item, Item(item))
            case models.Value_Binary(digits):
                return Binary(digits)
            case models.Value_Reference(number):
                return Instance(self.model, number)
            case models.Value_Members((start, count)):
                return [self._decode(member) for member in self._plain.nested[start : start + count]]
            case models.Value_Typed((name, index)):
                return Typed(name, self._decode(self._plain.nested[index]))
            case _:
                return value.value


# A line of a reader's file, from 1, or an instance of the input.
Place = int | Instance | None


class Fault(Exception):
    """Raise it to fail the step, or give it to `report` and go on."""

    def __init__(self, code: str, message: str, at: Place = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.code, self.at, self.hint = code, at, hint

    def _diagnostic(self, severity: diagnostics.Severity) -> diagnostics.Diagnostic:
        origin = _origin(self.at)
        places: list[diagnostics.Place] = [diagnostics.Place_Input(origin)] if origin else []
        return diagnostics.Diagnostic(severity, self.code, str(self), places, self.hint)


def report(fault: Fault) -> None:
    """The step fails, once the plugin has returned."""
    step.report(fault._diagnostic(diagnostics.Severity.ERROR))


def warn(fault: Fault) -> None:
    step.report(fault._diagnostic(diagnostics.Severity.WARNING))


def dropped(kind: str, reason: str, at: Place = None) -> None:
    step.lose(diagnostics.Loss(diagnostics.Effect.DROPPED, kind, reason, 1, _origin(at)))


def approximated(kind: str, reason: str, at: Place = None) -> None:
    step.lose(diagnostics.Loss(diagnostics.Effect.APPROXIMATED, kind, reason, 1, _origin(at)))


def _origin(at: Place) -> diagnostics.Origin | None:
    if isinstance(at, Instance):
        return diagnostics.Origin_Instance(diagnostics.InstanceOrigin(0, at.id))
    return None if at is None else diagnostics.Origin_Line(at)


@dataclass(frozen=True)
class Model:
    handle: models.Model

    def instances(self, entity: str | None = None) -> Iterator[Instance]:
        """Those of an entity and of its subtypes, or all."""
        return (Instance(self, number) for number in self.handle.instances(entity))


@dataclass
class Output:
    handle: models.ModelBuilder
    origin: Place = None
    """Where the instances that are added from now on come from."""

    def add(self, entity: str, /, **attributes: Any) -> Reference:
        nested: list[models.Value] = []
        values = [(name, _encode(value, nested)) for name, value in attributes.items()]
        instance = models.Instance(entity.split("+"), values, nested)
        return Reference(self.handle.add(instance, None, _origin(self.origin)))


def _encode(value: Any, nested: list[models.Value]) -> models.Value:
    match value:
        case None:
            return models.Value_Unset()
        case bool():
            return models.Value_Item("T" if value else "F")
        case int():
            return models.Value_Integer(value)
        case float():
            return models.Value_Real(value)
        case Item():
            return models.Value_Item(str(value))
        case Binary():
            return models.Value_Binary(str(value))
        case str():
            return models.Value_Text(value)
        case Reference(number):
            return models.Value_Reference(number)
        case Typed(name, inner):
            nested.append(_encode(inner, nested))
            return models.Value_Typed((name, len(nested) - 1))
        case list() | tuple():
            members = [_encode(member, nested) for member in value]
            nested.extend(members)
            return models.Value_Members((len(nested) - len(members), len(members)))
    raise TypeError(f"a model cannot hold {value!r}")


@dataclass(frozen=True)
class InputFile:
    handle: files.InputFile

    def read(self) -> bytes:
        return self.handle.read(0, self.handle.size())

    def text(self) -> str:
        """As UTF-8, with or without a byte-order mark."""
        try:
            return codecs.decode(self.read(), "utf-8-sig")
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise Fault("file.encoding", "this is not UTF-8", at=line, hint="save the file as UTF-8") from None


@dataclass(frozen=True)
class OutputFile:
    handle: files.OutputFile

    def write(self, data: str | bytes) -> None:
        self.handle.write(data.encode() if isinstance(data, str) else data)


@dataclass(frozen=True)
class Option:
    """The type of the default is that of the option."""

    name: str
    default: bool | int | float | str
    summary: str

    def _declaration(self) -> described.OptionDeclaration:
        kinds: dict[type, tuple[described.OptionKind, Callable[[Any], described.OptionValue]]] = {
            bool: (described.OptionKind_Flag(), described.OptionValue_Flag),
            int: (described.OptionKind_Integer(), described.OptionValue_Integer),
            float: (described.OptionKind_Number(), described.OptionValue_Number),
            str: (described.OptionKind_Text(), described.OptionValue_Text),
        }
        kind, value = kinds[type(self.default)]
        return described.OptionDeclaration(self.name, self.summary, kind, False, value(self.default))


class _Export:
    """A role as componentize-py wants it: a class with the methods of the role's interface."""

    role: described.Role
    function: Callable[..., None]
    defaults: Options

    def identify(self, file: files.InputFile) -> str | None:
        return self.role.output

    def read(self, file: files.InputFile, output: models.ModelBuilder) -> None:
        self._call(InputFile(file), Output(output))

    def map(self, inputs: list[models.Model], output: models.ModelBuilder) -> None:
        self._call(Model(inputs[0]), Output(output))

    def check(self, model: models.Model) -> None:
        self._call(Model(model))

    def write(self, model: models.Model, file: files.OutputFile) -> None:
        self._call(Model(model), OutputFile(file))

    def _call(self, *arguments: object) -> None:
        options = self.defaults | {name: given.value for name, given in step.options()}
        try:
            type(self).function(*arguments, options)
        except Err:
            raise
        except Fault as fault:
            raise Err(fault._diagnostic(diagnostics.Severity.ERROR)) from None
        except Exception:  # noqa: BLE001 - the host shows it; a trap would say less
            crash = Fault("plugin.panic", f"raised an exception:\n{traceback.format_exc().rstrip()}")
            raise Err(crash._diagnostic(diagnostics.Severity.ERROR)) from None


_Decorator = Callable[[Callable[..., None]], type[_Export]]


def _role(
    kind: described.RoleKind,
    options: Sequence[Option],
    extensions: Sequence[str] = (),
    signatures: Sequence[bytes] = (),
    takes: str | None = None,
    output: str | None = None,
) -> _Decorator:
    accepts = described.Accepts_Schema(takes) if takes else described.Accepts_Any()
    declarations = [option._declaration() for option in options]
    role = described.Role(kind, list(extensions), list(signatures), accepts, output, declarations)
    fields = {"role": role, "defaults": {option.name: option.default for option in options}}
    return lambda function: type(function.__name__, (_Export,), fields | {"function": function})


def reader(
    *, extensions: Sequence[str], output: str, signatures: Sequence[bytes] = (), options: Sequence[Option] = ()
) -> _Decorator:
    """For `def Reader(file: InputFile, output: Output, options: Options)`."""
    return _role(described.RoleKind.READER, options, extensions, signatures, output=output)


def mapper(*, takes: str | None, output: str, options: Sequence[Option] = ()) -> _Decorator:
    """For `def Mapper(model: Model, output: Output, options: Options)`."""
    return _role(described.RoleKind.MAPPER, options, takes=takes, output=output)


def checker(*, takes: str | None, options: Sequence[Option] = ()) -> _Decorator:
    """For `def Checker(model: Model, options: Options)`."""
    return _role(described.RoleKind.CHECKER, options, takes=takes)


def writer(*, extensions: Sequence[str], takes: str | None, options: Sequence[Option] = ()) -> _Decorator:
    """For `def Writer(model: Model, file: OutputFile, options: Options)`."""
    return _role(described.RoleKind.WRITER, options, extensions, takes=takes)


def plugin(name: str, version: str, summary: str, roles: Sequence[type[_Export]], sources: Sequence[Path] = ()) -> type:
    """`sources` are the schemas and mappings that it brings. They are read when it is built."""
    texts = [diagnostics.SourceFile(path.name, path.read_text("utf-8")) for path in sources]
    description = described.Description(name, version, summary, [export.role for export in roles], texts)

    class Plugin:
        def describe(self) -> described.Description:
            return description

        def prepare(self, role: described.RoleKind) -> None:
            pass

    return Plugin
