"""The named scores, as methods that write their SQL."""

from __future__ import annotations

import abc
import numbers
import secrets
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyarrow as pa

from hopscore import _tables
from hopscore._errors import InvalidArgumentError
from hopscore._result import Result
from hopscore._tickets import quoted

_BEST_FIRST = "ORDER BY source, score DESC, target"


class NamedScores(abc.ABC):
    """The methods of a connection for the functions that docs/scores.md describes.

    Each takes a hop: a table, its two columns of ids, and perhaps one of weights. The table is a
    name, or data of any kind that load() takes but a file. Data without column names gives its
    columns in their order. Further arguments are the function's options, such as score="jaccard"
    or k=10.
    """

    @abc.abstractmethod
    def sql(
        self, text: str, params: Any = None, *, timeout: float | None = None, **tables: Any
    ) -> Result: ...

    def similar(self, *hop: Any, sources: Any = None, seeds: Any = None, **options: Any) -> Result:
        """Pairs of entities that share features: db.similar("likes", "film", "user", k=10).

        sources keeps the pairs of one id or of some, best first. seeds gives one list for several
        ids together, as the sum of their scores. A series or a dict gives each its weight.
        """
        return self._pairs("similar", hop, sources, seeds, options)

    def recommend(self, *hop: Any, sources: Any = None, **options: Any) -> Result:
        """For each user, the best items that they lack: db.recommend("likes", "user", "film")."""
        return self._pairs("recommend", hop, sources, None, options)

    def walk(self, *hops: Any, sources: Any = None, seeds: Any = None, **options: Any) -> Result:
        """Sums over the walks along some hops, each a tuple. The rest is as for similar()."""
        return self._pairs("walk", hops, sources, seeds, options)

    def pagerank(self, *hops: Any, seeds: Any = None, **options: Any) -> Result:
        """The nodes by PageRank, or the k best. A series or a dict gives seeds their weights."""
        timeout = options.pop("timeout", None)
        params = _given(options) | ({} if seeds is None else _seeds(seeds))
        limit = _limit(params)
        written, tables = _hops(hops)
        text = f"FROM {_call('pagerank', written, params)} ORDER BY score DESC, node {limit}"
        return self.sql(text, params, timeout=timeout, **tables)

    def _pairs(
        self, function: str, hops: Sequence[Any], sources: Any, seeds: Any, options: dict[str, Any]
    ) -> Result:
        timeout = options.pop("timeout", None)
        params = _given(options)
        if sources is not None and seeds is not None:
            raise InvalidArgumentError("Give sources or seeds, and not both.")
        written, tables = _hops(hops)
        if seeds is not None:
            return self._from_seeds(function, written, tables, params, _seeds(seeds), timeout)
        text = f"FROM {_call(function, written, params)}"
        if sources is not None:
            text += f" WHERE source IN $sources {_BEST_FIRST}"
            params["sources"] = _values(sources)
        return self.sql(text, params, timeout=timeout, **tables)

    def _from_seeds(
        self,
        function: str,
        hops: list[list[str]],
        tables: dict[str, pa.Table],
        options: dict[str, Any],
        seeds: dict[str, Any],
        timeout: float | None,
    ) -> Result:
        if "seed_weights" not in seeds:
            distinct = list(dict.fromkeys(seeds["seeds"]))
            seeds = {"seeds": distinct, "seed_weights": [1] * len(distinct)}
        limit = _limit(options)
        table, *columns = hops[0]
        complete = " AND ".join(f"t.{column} IS NOT NULL" for column in columns)
        unknown = f"""SELECT seed FROM (SELECT unnest($seeds) AS seed) given
            ANTI JOIN {table} t ON t.{columns[0]} = given.seed AND {complete} LIMIT 1"""
        for row in self.sql(
            unknown, {"seeds": seeds["seeds"]}, timeout=timeout, **tables
        ).to_pylist():
            raise InvalidArgumentError(f"The seed {row['seed']!r} is not in {columns[0]}.")
        text = f"""SELECT target, sum(checked_weight(weight, 'seeds') * score) AS score
            FROM (SELECT unnest($seeds) AS seed, unnest($seed_weights) AS weight) given
            JOIN {_call(function, hops, options)} ON source = seed WHERE source IN $seeds
            GROUP BY target ORDER BY score DESC, target {limit}"""
        return self.sql(text, options | seeds, timeout=timeout, **tables)


def _hops(given: Sequence[Any]) -> tuple[list[list[str]], dict[str, pa.Table]]:
    """Each hop's names, quoted, and the tables to send with the statement."""
    if not given:
        raise TypeError('Give a hop, as in ("likes", "film", "user").')
    hops = given if isinstance(given[0], tuple) else [given]
    data = {id(hop[0]): _whole(hop[0]) for hop in hops if not isinstance(hop[0], str)}
    # The first has the name that messages know, unless a hop's stored table has that.
    names = {key: f"hop_{secrets.token_hex(6)}" for key in data}
    if not any(isinstance(hop[0], str) and hop[0].lower() == "input" for hop in hops):
        names |= dict(zip(data, ["input"], strict=False))
    written, used = [], {key: set[str]() for key in data}
    for table, *columns in hops:
        if not isinstance(table, str):
            columns = columns or data[id(table)].column_names
            used[id(table)].update(str(column).lower() for column in columns)
        if len(columns) not in (2, 3):
            raise TypeError("A hop is a table, two of its columns, and perhaps one of weights.")
        written.append([quoted(name) for name in (names.get(id(table), table), *columns)])
    return written, {names[key]: _only(used[key], rows) for key, rows in data.items()}


def _call(function: str, hops: list[list[str]], options: Iterable[str]) -> str:
    arguments = [f"{table}({', '.join(columns)})" for table, *columns in hops]
    return f"{function}({', '.join([*arguments, *(f'{name} := ${name}' for name in options)])})"


def _given(options: dict[str, Any]) -> dict[str, Any]:
    for name in options:
        if not (name.isascii() and name.isidentifier()):
            raise InvalidArgumentError(f"There is no option {name!r}.")
    return {name: value for name, value in options.items() if value is not None}


def _limit(options: dict[str, Any]) -> str:
    """Takes out the option k, for a result that is one list."""
    k = options.pop("k", None)
    if k is not None and not (isinstance(k, numbers.Integral) and int(k) >= 1):
        raise InvalidArgumentError("The option k must be a whole number of at least 1.")
    return "" if k is None else f"LIMIT {int(k)}"


def _seeds(seeds: Any) -> dict[str, Any]:
    if isinstance(seeds, Mapping) or _tables.is_weights(seeds):
        ids, weights = list(seeds.keys()), [float(weight) for _, weight in seeds.items()]
        found = {"seeds": ids, "seed_weights": weights}
    else:
        found = {"seeds": _values(seeds)}
    if not found["seeds"]:
        raise InvalidArgumentError("The list of seeds is empty.")
    return found


def _values(ids: Any) -> list[Any]:
    is_one = isinstance(ids, str | bytes) or not isinstance(ids, Iterable)
    return [ids] if is_one else list(ids)


def _whole(data: Any) -> pa.Table:
    rows = _tables.rows_of(data)
    return pa.Table.from_batches(rows.batches, rows.schema)


def _only(wanted: set[str], rows: pa.Table) -> pa.Table:
    """If a column is missing all are sent, so that the server's error can list them."""
    kept = [at for at, name in enumerate(rows.column_names) if name.lower() in wanted]
    return rows.select(kept) if len(kept) == len(wanted) else rows
