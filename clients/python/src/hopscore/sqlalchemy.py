"""The SQLAlchemy dialect.

hopscore:///PATH opens a store, and hopscore:// a temporary one; their query has the options of
open(). hopscore://:TOKEN@HOST:PORT connects to a server, over TLS with ?tls=true or ?tls_ca=FILE.
"""

# SQLAlchemy's hooks have few annotations, and these take whatever it passes.
# mypy: allow-untyped-calls

from __future__ import annotations

import re
from typing import Any

from sqlalchemy import exc, pool, types, util
from sqlalchemy.engine import URL, default
from sqlalchemy.sql import compiler, elements, visitors

import hopscore

_FLIGHT_PORT = 8815
_SCHEMA = "main"
_TYPES: dict[str, types.TypeEngine[Any]] = {
    "BOOLEAN": types.BOOLEAN(),
    "TINYINT": types.SMALLINT(),
    "UTINYINT": types.SMALLINT(),
    "SMALLINT": types.SMALLINT(),
    "USMALLINT": types.INTEGER(),
    "INTEGER": types.INTEGER(),
    "UINTEGER": types.BIGINT(),
    "BIGINT": types.BIGINT(),
    "UBIGINT": types.BIGINT(),
    "FLOAT": types.REAL(),
    "DOUBLE": types.DOUBLE(),
    "VARCHAR": types.VARCHAR(),
    "BLOB": types.BLOB(),
    "DATE": types.DATE(),
    "TIME": types.TIME(),
    "TIMESTAMP": types.TIMESTAMP(),
    "TIMESTAMPTZ": types.TIMESTAMP(timezone=True),
    "INTERVAL": types.Interval(),
}


class _NativeInterval(types.TypeEngine[Any]):
    """SQLAlchemy would otherwise store an interval as a date after 1970."""

    __visit_name__ = "INTERVAL"

    @classmethod
    def adapt_emulated_to_native(cls, interval: Any, **_: Any) -> _NativeInterval:
        return cls()


class _TypeCompiler(compiler.GenericTypeCompiler):
    def visit_float(self, type_: Any, **_: Any) -> str:
        return "FLOAT" if type_.precision and type_.precision <= 24 else "DOUBLE"

    def visit_numeric(self, type_: Any, **options: Any) -> str:
        """SQL's own NUMERIC would round to three places."""
        is_bare = type_.precision is None
        return "DECIMAL(38, 10)" if is_bare else self.visit_NUMERIC(type_, **options)

    def visit_TIMESTAMP(self, type_: Any, **_: Any) -> str:
        return "TIMESTAMPTZ" if type_.timezone else "TIMESTAMP"

    visit_datetime = visit_TIMESTAMP

    def visit_INTERVAL(self, type_: Any, **_: Any) -> str:
        return "INTERVAL"

    def visit_ARRAY(self, type_: Any, **options: Any) -> str:
        return self.process(type_.item_type, **options) + "[]" * (type_.dimensions or 1)


class _StatementCompiler(compiler.SQLCompiler):
    _grouping_parameters: frozenset[str] = frozenset()

    def visit_select(self, select_stmt: Any, *arguments: Any, **options: Any) -> Any:
        self._grouping_parameters |= {
            part.key
            for clause in select_stmt._group_by_clauses
            for part in visitors.iterate(clause)
            if isinstance(part, elements.BindParameter)
            and isinstance(part.type, types.Integer | types.String)
        }
        return super().visit_select(select_stmt, *arguments, **options)

    def visit_bindparam(self, bindparam: Any, *arguments: Any, **options: Any) -> Any:
        """Two marks are two values, so `n + ?` would not match `GROUP BY n + ?`. Literals do."""
        if bindparam.key in self._grouping_parameters:
            options["literal_execute"] = True
        return super().visit_bindparam(bindparam, *arguments, **options)

    def visit_floordiv_binary(self, binary: Any, operator: Any, **options: Any) -> Any:
        """The default goes through a double, which would round large integers."""
        if all(isinstance(side.type, types.Integer) for side in (binary.left, binary.right)):
            return self._generate_generic_binary(binary, " // ", **options)
        return super().visit_floordiv_binary(binary, operator, **options)

    def visit_bitwise_xor_op_binary(self, binary: Any, operator: Any, **options: Any) -> str:
        """The default is ^, which raises to a power here."""
        left, right = (self.process(side, **options) for side in (binary.left, binary.right))
        return f"xor({left}, {right})"

    def limit_clause(self, select: Any, **options: Any) -> str:
        """The default writes LIMIT -1 before an offset."""
        parts = {"LIMIT": select._limit_clause, "OFFSET": select._offset_clause}
        given = {word: part for word, part in parts.items() if part is not None}
        return "".join(f" {word} {self.process(part, **options)}" for word, part in given.items())

    def visit_empty_set_expr(self, element_types: Any, **_: Any) -> str:
        return f"SELECT {', '.join(['NULL'] * len(element_types or [1]))} WHERE false"


class _Quoting(compiler.IdentifierPreparer):
    reserved_words = compiler.RESERVED_WORDS | {"fetch", "lateral", "qualify", "window", "with"}


class Dialect(default.DefaultDialect):
    name = "hopscore"
    driver = "flight"
    default_paramstyle = "qmark"
    statement_compiler = _StatementCompiler
    type_compiler_cls = _TypeCompiler
    preparer = _Quoting
    colspecs = {types.Interval: _NativeInterval}  # noqa: RUF012

    div_is_floordiv = False
    supports_statement_cache = True
    supports_native_boolean = True
    supports_native_decimal = True
    supports_multivalues_insert = True
    postfetch_lastrowid = False
    # Many rows become a few statements, each of which is one write to the disk.
    use_insertmanyvalues = True
    use_insertmanyvalues_wo_returning = True

    @classmethod
    def import_dbapi(cls) -> Any:
        return hopscore

    @classmethod
    def get_pool_class(cls, url: URL) -> type[pool.Pool]:
        """Threads may share a connection, and then they share its temporary tables too."""
        return pool.StaticPool

    @classmethod
    def engine_created(cls, engine: Any) -> None:
        """Otherwise an insert of many rows would count only those of its last statement."""
        engine.update_execution_options(preserve_rowcount=True)

    def create_connect_args(self, url: URL) -> tuple[list[Any], dict[str, Any]]:
        return [url], {}

    def connect(self, *arguments: Any, **more: Any) -> Any:
        (url,) = arguments
        options = dict(url.query) | more
        if not url.host:
            return hopscore.open(url.database or None, **options)
        is_secure = util.asbool(options.pop("tls", "tls_ca" in options))
        host = f"[{url.host}]" if ":" in url.host else url.host
        uri = f"{'grpc+tls' if is_secure else 'grpc'}://{host}:{url.port or _FLIGHT_PORT}"
        return hopscore.connect(uri, **({"token": url.password} | options))

    def get_isolation_level_values(self, dbapi_conn: Any) -> Any:
        return ["AUTOCOMMIT"]

    def get_isolation_level(self, dbapi_connection: Any) -> Any:
        return "AUTOCOMMIT"

    def set_isolation_level(self, dbapi_connection: Any, level: Any) -> None:
        """There is only the one."""

    def _get_default_schema_name(self, connection: Any) -> str:
        return _SCHEMA

    def get_schema_names(self, connection: Any, **_: Any) -> list[str]:
        return [_SCHEMA]

    def get_table_names(self, connection: Any, schema: str | None = None, **_: Any) -> list[str]:
        return _names(connection, schema, "TABLE")

    def get_temp_table_names(
        self, connection: Any, schema: str | None = None, **_: Any
    ) -> list[str]:
        return _names(connection, schema, "TEMPORARY")

    def get_view_names(self, connection: Any, schema: str | None = None, **_: Any) -> list[str]:
        return _names(connection, schema, "VIEW")

    def has_table(
        self, connection: Any, table_name: str, schema: str | None = None, **_: Any
    ) -> bool:
        return table_name.lower() in _relations(connection, schema)

    def get_view_definition(
        self, connection: Any, view_name: str, schema: str | None = None, **_: Any
    ) -> str:
        query = "SELECT view_definition FROM information_schema.views WHERE table_name = ?"
        name = _relation(connection, view_name, schema)["name"]
        for (definition,) in connection.exec_driver_sql(query, (name,)):
            return str(definition)
        raise exc.NoSuchTableError(view_name)

    def get_columns(
        self, connection: Any, table_name: str, schema: str | None = None, **_: Any
    ) -> list[Any]:
        query = """SELECT column_name, data_type, is_nullable = 'YES', column_default
                   FROM information_schema.columns WHERE table_name = ? ORDER BY ordinal_position"""
        rows = connection.exec_driver_sql(
            query, (_relation(connection, table_name, schema)["name"],)
        )
        return [
            {"name": name, "type": _type(kind), "nullable": nullable, "default": given}
            | {"autoincrement": False}
            for name, kind, nullable, given in rows
        ]

    def get_pk_constraint(
        self, connection: Any, table_name: str, schema: str | None = None, **_: Any
    ) -> Any:
        """As in Flight SQL, it is the first unique key whose columns cannot be null."""
        columns = self.get_columns(connection, table_name, schema)
        required = {column["name"] for column in columns if not column["nullable"]}
        keys = _relation(connection, table_name, schema)["unique"]
        return {"name": None, "constrained_columns": next(filter(required.issuperset, keys), [])}

    def get_unique_constraints(
        self, connection: Any, table_name: str, schema: str | None = None, **_: Any
    ) -> list[Any]:
        primary = self.get_pk_constraint(connection, table_name, schema)["constrained_columns"]
        keys = _relation(connection, table_name, schema)["unique"]
        return [{"name": None, "column_names": key} for key in keys if key != primary]

    def get_foreign_keys(self, *_: Any, **__: Any) -> list[Any]:
        """There are none."""
        return []

    def get_indexes(self, *_: Any, **__: Any) -> list[Any]:
        """They are made as queries need them, and have no names."""
        return []


def _relations(connection: Any, schema: str | None) -> dict[str, dict[str, Any]]:
    if (schema or _SCHEMA).lower() != _SCHEMA:
        return {}
    relations = connection.connection.dbapi_connection._link().relations()
    return {relation["name"].lower(): relation for relation in relations}


def _relation(connection: Any, name: str, schema: str | None) -> dict[str, Any]:
    relation = _relations(connection, schema).get(name.lower())
    if relation is None:
        raise exc.NoSuchTableError(name)
    return relation


def _names(connection: Any, schema: str | None, kind: str) -> list[str]:
    relations = _relations(connection, schema).values()
    return [relation["name"] for relation in relations if relation["kind"] == kind]


def _type(name: str) -> types.TypeEngine[Any]:
    """SQLAlchemy has no type for a struct, whose values then pass as they are."""
    element = re.sub(r"(\[\])+$", "", name)
    if element != name:
        return types.ARRAY(_type(element), dimensions=(len(name) - len(element)) // 2)
    if digits := re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", name):
        return types.DECIMAL(int(digits[1]), int(digits[2]))
    plain = "VARCHAR" if name.startswith("ENUM") else name.removesuffix("_NS")
    return _TYPES.get(plain, types.NULLTYPE)
