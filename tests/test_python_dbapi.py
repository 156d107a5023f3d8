"""DB-API 2.0, the libraries that build on it, and the SQLAlchemy dialect."""

import datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
import sqlalchemy as sa
from conftest import FLOOD, eventually
from sqlalchemy import orm

import hopscore

sa.dialects.registry.register("hopscore", "hopscore.sqlalchemy", "Dialect")
FILMS = {"id": [1, 2, 3], "title": ["Up", "Heat", None]}


@pytest.fixture(scope="module")
def db(server):
    with hopscore.connect(server.uri) as connection:
        connection.load("d_films", FILMS)
        yield connection


@pytest.fixture
def engine(server, db):
    made = sa.create_engine(server.uri.replace("grpc", "hopscore"))
    yield made
    made.dispose()


def test_a_result_is_fetched_as_from_duckdb(db):
    result = db.sql("SELECT id, id FROM d_films ORDER BY 1")
    assert (result.fetchone(), result.fetchmany(1)) == ((1, 1), [(2, 2)])
    assert result.df().shape == (3, 2)
    assert result.fetchall() == [(3, 3)] and len(result.fetchall()) == 3
    assert db.sql("FROM d_films ORDER BY id").pl().to_dict(as_series=False) == FILMS
    assert db.sql("FROM d_films WHERE false").fetchone() is None
    many = db.sql("FROM range(200000)")
    assert many.fetchone() and len(many.fetchall()) == 199_999 and len(many.to_arrow()) == 200_000


def test_a_cursor_describes_counts_and_streams(db, server):
    with db.cursor() as cursor:
        cursor.execute("CREATE TABLE d_prices (price DECIMAL(5, 2), day DATE)")
        values = [(Decimal("1.50"), hopscore.Date(2024, 1, 31)), (None, None)]
        cursor.executemany("INSERT INTO d_prices VALUES (?, ?)", values)
        assert (cursor.rowcount, cursor.description) == (2, None)
        with pytest.raises(hopscore.InterfaceError, match="has run no query"):
            cursor.fetchall()
        assert list(cursor.execute("FROM d_prices ORDER BY price")) == values
        assert cursor.description == [
            ("price", hopscore.NUMBER, None, None, 5, 2, True),
            ("day", hopscore.DATETIME, None, None, None, None, True),
        ]
        assert cursor.execute("SELECT count(*) AS count FROM d_prices").fetchall() == [(2,)]
        assert cursor.fetchone() is None
        assert len(cursor.execute(FLOOD).fetchmany(5)) == 5
        with pytest.raises(hopscore.ProgrammingError, match="nowhere"):
            cursor.execute("FROM nowhere")
    eventually(lambda: not server.others())
    with pytest.raises(hopscore.InterfaceError, match="closed"):
        cursor.execute("SELECT 1")


@pytest.mark.filterwarnings("ignore:pandas only supports SQLAlchemy")
def test_pandas_and_polars_read_through_a_connection_or_an_engine(db, engine):
    query = "SELECT * FROM d_films ORDER BY id"
    for source in (db, engine):
        pd.testing.assert_frame_equal(pd.read_sql(query, source), pd.DataFrame(FILMS))
        assert [len(chunk) for chunk in pd.read_sql(query, source, chunksize=2)] == [2, 1]
        assert pl.read_database(query, source).to_dict(as_series=False) == FILMS
    assert pd.read_sql("SELECT ? AS n", db, params=[4]).n.tolist() == [4]
    with pytest.raises(Exception, match="Unknown table nowhere"):
        pd.read_sql("FROM nowhere", db)


def test_a_frame_goes_through_to_sql_unchanged(engine):
    frame = pd.DataFrame({"select": range(2500), "a b%": 0.1, "ok": True, "text": "it's"})
    frame["at"] = pd.Timestamp("2024-01-31 12:00").as_unit("us")
    for _ in range(2):
        assert frame.to_sql("d_Frame", engine, index=False, if_exists="replace") == 2500
    back = pd.read_sql_table("d_Frame", engine).sort_values("select", ignore_index=True)
    pd.testing.assert_frame_equal(back, frame)


def test_reflection(db, engine):
    db.sql("""CREATE TABLE d_all (a INT, b BIGINT, c DECIMAL(9, 3) UNIQUE, d TIMESTAMPTZ,
                  e TEXT[], f INTERVAL, g STRUCT(x INT), PRIMARY KEY (b, a));
              INSERT INTO d_all VALUES (1, 2, 3.5, NULL, ['x'], INTERVAL 2 DAY, {'x': 1});
              CREATE VIEW d_view AS SELECT a FROM d_all""")
    inspector = sa.inspect(engine)
    assert "d_all" in inspector.get_table_names() and inspector.get_view_names() == ["d_view"]
    assert inspector.get_view_definition("d_view") == "SELECT a FROM d_all"
    assert inspector.get_unique_constraints("d_all") == [{"name": None, "column_names": ["c"]}]
    assert inspector.has_table("D_ALL") and not inspector.has_table("d_all", schema="other")
    table = sa.Table("d_all", sa.MetaData(), autoload_with=engine)
    assert table.primary_key.columns.keys() == ["b", "a"]
    kinds = [column.type.compile(engine.dialect) for column in list(table.columns)[:6]]
    assert kinds == ["INTEGER", "BIGINT", "DECIMAL(9, 3)", "TIMESTAMPTZ", "VARCHAR[]", "INTERVAL"]
    with engine.connect() as connection:
        row = connection.execute(sa.select(table)).one()
    assert row == (1, 2, Decimal("3.5"), None, ["x"], datetime.timedelta(2), {"x": 1})
    with pytest.raises(sa.exc.NoSuchTableError):
        sa.Table("nowhere", sa.MetaData(), autoload_with=engine)


def test_expressions_mean_what_they_do_in_other_dialects(engine):
    n, amount = sa.Column("n", sa.BigInteger), sa.Column("amount", sa.Numeric)
    table = sa.Table("d_numbers", sa.MetaData(), n, amount)
    table.create(engine)
    large = 2**60 + 3
    with engine.connect() as connection:
        connection.execute(table.insert(), [{"n": 7, "amount": Decimal("1.23456")}])
        connection.execute(table.insert(), [{"n": large}])
        query = sa.select(n // 2, n.bitwise_xor(2), 14 / n, amount, amount // 1).order_by(n)
        small, big = connection.execute(query).all()
        assert small == (3, 5, 2, Decimal("1.23456"), 1)
        assert big[:2] == (large // 2, large ^ 2)
        for divisor, label in ((2, "it's ?"), (10, "50%")):
            groups = n % divisor, sa.cast(n, sa.Text).startswith(label)
            query = sa.select(*groups).group_by(*groups).where(n > 0)
            assert set(connection.execute(query)) == {(k % divisor, False) for k in (7, large)}


def test_the_orm_on_a_store(local):
    class Base(orm.DeclarativeBase):
        pass

    class Film(Base):
        __tablename__ = "d_orm"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        title: orm.Mapped[str] = orm.mapped_column(sa.String(40))

    engine = sa.create_engine(f"hopscore:///{local.store}")
    Base.metadata.create_all(engine)
    with orm.Session(engine) as session:
        session.add_all([Film(id=1, title="Up"), Film(id=2, title="Heat")])
        session.get(Film, 2).title = "Jaws"
        titles = sa.select(Film.title).order_by(Film.id)
        assert session.scalars(titles.offset(1)).all() == ["Jaws"]
        assert session.scalars(titles.where(Film.title.startswith("U")).limit(5)).all() == ["Up"]
        assert session.scalars(titles.where(Film.id.in_([]))).all() == []
    engine.dispose()
    assert local.sql("SELECT count(*) FROM d_orm").fetchone() == (2,)
