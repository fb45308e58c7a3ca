"""marshmallow schemas as JSON Schema: apispec, taught our own fields."""

from typing import Any

from apispec.ext.marshmallow import MarshmallowPlugin
from apispec.ext.marshmallow.common import resolve_schema_cls
from apispec.ext.marshmallow.openapi import OpenAPIConverter
from marshmallow import validate

from schemas.base import Output
from schemas.batches import BatchRequestSchema
from schemas.fields import ByName, Number
from schemas.plant.network import SplitSchema, Step
from schemas.plant.streams import SpecificHeat

Json = dict[str, Any]


def reference(name: str, kind: str = "schemas") -> Json:
    return {"$ref": f"#/components/{kind}/{name}"}


class Converter(OpenAPIConverter):
    def schema2jsonschema(self, schema: Any) -> Json:
        described = super().schema2jsonschema(schema)
        if issubclass(resolve_schema_cls(schema), Output):  # type: ignore[arg-type]
            described.pop("additionalProperties", None)  # a later release may add fields
        if resolve_schema_cls(schema) is BatchRequestSchema:
            described["oneOf"] = [{"required": ["jobs"]}, {"required": ["sweep"]}]
        return described

    def field2property(self, field: Any) -> Json:
        described = super().field2property(field)
        if isinstance(field, Step):
            choices = [{"type": "string"}, self.resolve_nested_schema(SplitSchema)]
            return {"description": "An exchanger's name, or a split.", "oneOf": choices}
        if isinstance(field, SpecificHeat):
            choices = [{"type": "number", "exclusiveMinimum": 0}, self.field2property(field.coefficients)]
            return {"description": described["description"], "oneOf": choices}
        if isinstance(field, ByName) and field.most:
            described["maxProperties"] = field.most
        return {name: value for name, value in described.items() if (name, value) != ("description", "")}

    def field2range(self, field: Any, ret: Any) -> Json:
        """Bounds hold in the engine's units. Of a quantity's, only zero is the same in the user's."""
        dimension = field.dimension if isinstance(field, Number) else None
        bounds = {}
        for rule in field.validators:
            if isinstance(rule, validate.Range):
                bounds["minimum" if rule.min_inclusive else "exclusiveMinimum"] = rule.min
                bounds["maximum" if rule.max_inclusive else "exclusiveMaximum"] = rule.max
        return {
            name: bound
            for name, bound in bounds.items()
            if bound is not None and (dimension is None or (bound == 0 and dimension != "temperature"))
        }


class SchemaPlugin(MarshmallowPlugin):
    Converter = Converter

    def __init__(self) -> None:
        super().__init__(schema_name_resolver=self._name)
        self._owners: dict[str, Any] = {}

    def refer(self, schema: Any) -> Json:
        return self._converter.resolve_nested_schema(schema)

    def parameters(self, schema: Any) -> list[Json]:
        return self._converter.schema2parameters(schema, location="query")

    @property
    def _converter(self) -> Any:
        return self.converter

    def _name(self, schema: Any) -> str:
        """The class's name; with its module's in front, if another class has it already."""
        kind: Any = resolve_schema_cls(schema)
        name = kind.__name__.removesuffix("Schema")
        if self._owners.setdefault(name, kind) is kind:
            return name
        return kind.__module__.rpartition(".")[2].title().replace("_", "") + name
