"""SQLAlchemy reflects a database, and its ORM creates and uses tables."""

import warnings

import sqlalchemy as sa
from sqlalchemy import orm

from tests.clients import ClientTest, Database

Base = orm.declarative_base()


class Author(Base):
    __tablename__ = "author"
    id = sa.Column(sa.Integer, primary_key=True)
    name = sa.Column(sa.String(30), nullable=False, unique=True, comment="As on the cover")
    books = orm.relationship("Book", cascade="all, delete-orphan", order_by="Book.title")


class Book(Base):
    __tablename__ = "book"
    id = sa.Column(sa.Integer, primary_key=True)
    author_id = sa.Column(sa.ForeignKey("author.id"), index=True)
    title = sa.Column(sa.Text)
    binding = sa.Column(sa.Enum("paper", "cloth", name="binding"), server_default="paper")


def open_engine(database: Database) -> sa.engine.Engine:
    return sa.create_engine(f"postgresql+psycopg2://{database.address}", poolclass=sa.pool.NullPool)


def reflect(database: Database) -> list[str]:
    inspector = sa.inspect(open_engine(database))
    found = [inspector.get_schema_names(), inspector.get_enums()]
    parts = ["columns", "pk_constraint", "foreign_keys", "indexes", "unique_constraints", "table_comment"]
    for schema in "public", "Back Office":
        found.append(sorted(inspector.get_sequence_names(schema)))
        found += [inspector.get_view_definition(view, schema) for view in sorted(inspector.get_view_names(schema))]
        for table in sorted(inspector.get_table_names(schema)):
            found += [getattr(inspector, f"get_{part}")(table, schema) for part in parts]
            found += sorted(inspector.get_check_constraints(table, schema), key=repr)
    return [repr(item) for item in found]


def use_orm(database: Database) -> list[object]:
    engine = open_engine(database)
    Base.metadata.create_all(engine)
    with orm.Session(engine) as session:
        session.add_all([Author(name=name, books=[Book(title=f"{name} {n}") for n in range(3)]) for name in "AB"])
        session.commit()
        session.query(Book).filter(Book.title.like("% 1")).update({"binding": "cloth"}, synchronize_session=False)
        session.delete(session.query(Author).filter_by(name="A").with_for_update().one())
        session.commit()
        authors = session.query(Author).options(orm.joinedload(Author.books)).limit(5)
        found = [(author.id, book.title, book.binding) for author in authors for book in author.books]
    Base.metadata.drop_all(engine)
    return [*found, sa.inspect(engine).has_table("book")]


class SqlAlchemyTest(ClientTest):
    def test_reflection(self) -> None:
        # It warns that it skips composite types and indexes on expressions.
        with warnings.catch_warnings(action="ignore", category=sa.exc.SAWarning):
            self.assert_alike(reflect)

    def test_orm(self) -> None:
        self.assert_alike(use_orm)
