"""The base of every settings model, and what a setting says about its control."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self, TypeAlias, TypedDict, cast, get_args, get_origin

from annotated_types import Ge, Le
from pydantic import BaseModel, ConfigDict

SettingValue: TypeAlias = str | float | bool | None
ImportPreset: TypeAlias = Mapping[str, SettingValue]


class SettingSchema(TypedDict):
    kind: str
    label: str
    default: SettingValue
    optional: bool
    min: float | None
    max: float | None
    stops: list[float]
    options: dict[str, str]
    when: dict[str, Sequence[SettingValue]]


@dataclass(frozen=True, eq=False)
class Control:
    """How a setting is shown.

    `stops` are the values that its slider rests on; any other can be typed. `when` names other settings
    and the values under which this one matters: otherwise it is hidden, and left out of cache keys.
    """

    label: str
    help: str = ""
    stops: Sequence[float] = ()
    options: Mapping[str, str] = field(default_factory=dict)
    when: Mapping[str, Sequence[SettingValue]] = field(default_factory=dict)
    #: Long values go after the # of a link, which browsers keep out of requests and so out of logs.
    in_fragment: bool = False


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    #: What a newly imported chain opens on. The defaults cannot serve, since old links rest on them.
    on_import: ClassVar[ImportPreset] = {}

    @classmethod
    def import_preset(cls) -> dict[str, SettingValue]:
        """This model's `on_import`, and that of each model that it extends."""
        declared = (vars(model).get("on_import", {}) for model in reversed(cls.__mro__))
        return {name: value for each in declared for name, value in each.items()}

    @classmethod
    def control(cls, name: str) -> Control:
        return next((m for m in cls.model_fields[name].metadata if isinstance(m, Control)), Control(name))

    @classmethod
    def describe(cls, name: str) -> SettingSchema:
        """What the browser needs to know to show, check and link a setting."""
        info, control = cls.model_fields[name], cls.control(name)
        types = get_args(info.annotation) or (info.annotation,)
        kind = "choice"
        if get_origin(info.annotation) is not Literal:
            kind = {bool: "switch", int: "whole", float: "number", str: "text"}[types[0]]
        return {
            "kind": kind,
            "label": control.label,
            "default": info.default,
            "optional": type(None) in types,
            "min": next((cast(float, m.ge) for m in info.metadata if isinstance(m, Ge)), None),
            "max": next((cast(float, m.le) for m in info.metadata if isinstance(m, Le)), None),
            "stops": list(control.stops),
            "options": dict(control.options),
            "when": dict(control.when),
        }

    @classmethod
    def taken_from(cls, other: "Settings", **changes: Any) -> Self:
        """This model's share of a wider one."""
        return cls.model_validate(other.model_dump(include=set(cls.model_fields)) | changes)

    def in_force(self) -> dict[str, Any]:
        """The values that can affect a result."""
        values = self.model_dump()
        return {
            name: value
            for name, value in values.items()
            if all(values[other] in allowed for other, allowed in self.control(name).when.items())
        }


def evenly(first: float, last: float, step: float) -> list[float]:
    return [round(first + k * step, 6) for k in range(round((last - first) / step) + 1)]
