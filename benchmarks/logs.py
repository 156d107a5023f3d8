"""A synthetic query log like the PowerDrill paper's, widened to 20 correlated columns.

Table names share long prefixes and end in a date. A team works mostly from one country, and has its
users, who have their habits. Text columns are Arrow dictionaries, so that 50M rows fit in memory.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]

CLUSTER = ("country", "table_name")
COUNTRIES, TEAMS, DAYS, USERS_PER_TEAM, CITIES_PER_COUNTRY = 25, 2_000, 180, 25, 12
FIRST_DAY = np.datetime64("2011-07-01")


class _Dice:
    def __init__(self, rows: int, seed: int) -> None:
        self.rows = rows
        self.random = np.random.default_rng(seed)

    def zipf(self, values: int, rows: int | None = None, power: float = 1) -> Ints:
        weights = np.cumsum(1 / np.arange(1, values + 1) ** power)
        drawn = self.random.random(self.rows if rows is None else rows) * weights[-1]
        return np.asarray(np.searchsorted(weights, drawn), dtype=np.int32)

    def habit(self, owner: Ints, values: int, loyalty: float) -> Ints:
        """Each owner has a favourite value, which this share of its rows take."""
        favourite = self.zipf(values, int(owner.max()) + 1)[owner]
        return np.where(self.random.random(self.rows) < loyalty, favourite, self.zipf(values))


def _named(codes: Ints, names: Sequence[str] | str) -> pa.Array:
    if isinstance(names, str):
        names = [names.format(code) for code in range(int(codes.max()) + 1)]
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), pa.array(names))


def generate(rows: int, seed: int = 1) -> pa.Table:
    dice = _Dice(rows, seed)
    seconds = np.sort(dice.random.integers(0, DAYS * 86_400, rows, dtype=np.int32))
    team = dice.zipf(TEAMS)
    country = dice.habit(team, COUNTRIES, 0.9)
    day_read = np.maximum(seconds // 86_400 - dice.random.geometric(0.3, rows), 0)
    days = [str(FIRST_DAY + day) for day in range(DAYS)]
    tables = [f"/warehouse/team{t:04}/events/{day}" for t in range(TEAMS) for day in days]
    latency = dice.random.lognormal(6, 1.2, rows).astype(np.int32)
    user = team * USERS_PER_TEAM + dice.zipf(USERS_PER_TEAM)
    city = country * CITIES_PER_COUNTRY + dice.habit(user, CITIES_PER_COUNTRY, 0.9)
    client = dice.habit(user, 12, 0.85)
    status = np.where(latency > 8_000, 1, dice.zipf(8, power=3.5))
    log = {
        "ts": (FIRST_DAY + seconds.astype("timedelta64[s]")).astype("datetime64[us]"),
        "country": _named(country, "C{:02}"),
        "table_name": _named(team * DAYS + day_read, tables),
        "latency": latency,
        "team": _named(team, "team{:04}"),
        "department": _named(dice.habit(team, 40, 1), "department{:02}"),
        "user_name": _named(user, "user{:05}"),
        "region": _named(dice.habit(country, 6, 1), "region{}"),
        "city": _named(city, "city{:03}"),
        "language": _named(dice.habit(country, 18, 0.8), "language{:02}"),
        "datacenter": _named(dice.habit(city, 30, 0.7), "dc{:02}"),
        "client": _named(client, "client{:02}"),
        "version": _named(client * 10 + seconds // (20 * 86_400) + (user & 1), "v{:03}"),
        "os": _named(dice.habit(client, 5, 0.9), "os{}"),
        "operation": _named(dice.habit(user, 10, 0.6), "operation{}"),
        "priority": dice.habit(team, 4, 0.75),
        "status": _named(status, "status{}"),
        "cache_hit": dice.random.random(rows) < np.where(latency < 200, 0.8, 0.1),
        "shards": (np.sqrt(latency) * dice.random.random(rows)).astype(np.int32) + 1,
        "hour": seconds // 3_600 % 24,
    }
    return pa.table(log)
