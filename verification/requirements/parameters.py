"""Mission parameters: reading them, and using them in limits and in text."""

import hashlib
import re
from collections.abc import Mapping

from verification.errors import unknown
from verification.inputs.units import Quantity, check_temperatures, convert, in_si
from verification.inputs.yaml_node import YamlNode
from verification.requirements.model import Parameter

_NAME = r"[^\W\d]\w*"
# With a second pair of braces, a placeholder stands for itself.
_PLACEHOLDER = re.compile(rf"\{{(\{{+{_NAME}\}}+)\}}|\{{({_NAME})\}}")


def escape_placeholders(text: str) -> str:
    """What to write in YAML for `text` to be shown as it is."""
    return _PLACEHOLDER.sub(r"{\g<0>}", text)


def digest(text: str) -> str:
    """A short hash of text, whatever its line breaks and indentation."""
    return hashlib.sha256(" ".join(text.split()).encode(errors="replace")).hexdigest()[:16]


class ParameterScope:
    """The parameters in force in one place. One that could not be read is None."""

    def __init__(self, parameters: Mapping[str, Parameter | None], used: set[str]) -> None:
        self._parameters = parameters
        self.used = used
        self.orbit: float | None = None

    @classmethod
    def read(cls, nodes: Mapping[str, YamlNode]) -> "ParameterScope":
        parameters: dict[str, Parameter | None] = {}
        for name, node in nodes.items():
            if not re.fullmatch(_NAME, name):
                node.problem(f"{name!r} cannot name a parameter: use letters, digits and _")
            description = ""
            if node.is_mapping:
                fields = node.fields("value", "description", required=("value",))
                node, description = fields["value"], fields["description"].text()
            elif not node:
                node.problem(f"the parameter {name!r} has no value")
            written = node.written_quantity()
            parameters[name] = (
                Parameter(name, written.value, written.unit, description) if written else None
            )
        scope = cls(parameters, set())
        if orbit := parameters.get("orbit"):
            try:
                scope.orbit = convert(orbit.value, orbit.unit, "s")
                if scope.orbit <= 0:
                    raise ValueError("must be a positive time")
            except ValueError as error:
                scope.orbit = None
                nodes["orbit"].problem(f"orbit: {error}")
        return scope

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {name: each for name, each in self._parameters.items() if each}

    def overrides(self, node: YamlNode) -> dict[str, Parameter]:
        """Read the parameters that a scenario sets for itself."""
        own = {}
        for name, entry in node.mapping().items():
            if name not in self._parameters:
                entry.problem(unknown("parameter", name, self._parameters))
            elif name == "orbit" or not entry:
                entry.problem(f"{name!r} " + ("is set once for all" if entry else "has no value"))
            else:
                usual, written = self._parameters[name], self.quantity(entry)
                if not (usual and written):
                    continue
                if self.converted(entry, written, usual.unit, usual.value) is not None:
                    own[name] = Parameter(name, written.value, written.unit)
        return own

    def with_overrides(self, own: Mapping[str, Parameter]) -> "ParameterScope":
        scope = ParameterScope({**self._parameters, **own}, self.used)
        scope.orbit = self.orbit
        return scope

    def quantity(self, node: YamlNode) -> Quantity | None:
        """Read a parameter's name or a quantity."""
        text = node.text()
        if not re.fullmatch(_NAME, text):
            return node.written_quantity()
        parameter = self._use(text, node)
        return Quantity(parameter.value, parameter.unit) if parameter else None

    def converted(
        self, node: YamlNode, quantity: Quantity, unit: str, *beside: float | None
    ) -> float | None:
        """`beside` are values in `unit` that this one is of a kind with."""
        try:
            value = convert(quantity.value, quantity.unit, unit, self.orbit)
            check_temperatures(quantity, [each for each in beside if each is not None], unit)
            return value
        except ValueError as error:
            node.problem(f"{quantity}: {error}")
            return None

    def filled(self, node: YamlNode, terms: dict[str, str] | None = None, label: str = "") -> str:
        """Read text and fill in each `{name}`. `terms` gains the text and the values in it."""
        text = node.text()
        if terms is not None and text:
            terms[label] = digest(text)

        def value_of(match: re.Match[str]) -> str:
            if match[1]:
                return match[1]
            # A parameter named only in passing may still be one that any test reads.
            parameter = self._use(match[2], node, counts=terms is not None)
            if parameter is None:
                return match[0]
            if terms is not None:
                terms[f"parameter {parameter.name}"] = self.term(parameter.value, parameter.unit)
            return str(Quantity(parameter.value, parameter.unit))

        return _PLACEHOLDER.sub(value_of, text) if "{" in text else text

    def term(self, value: float, unit: str) -> str:
        return str(in_si(value, unit, self.orbit))

    def _use(self, name: str, node: YamlNode, counts: bool = True) -> Parameter | None:
        if name not in self._parameters:
            node.problem(unknown("parameter", name, self._parameters))
        if counts:
            self.used.add(name)
        return self._parameters.get(name)
