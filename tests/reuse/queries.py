"""Random templates of queries. Each has one right answer, apart from the order of its rows."""

from dataclasses import dataclass
from random import Random

JOIN = "l.site = h.site AND l.head = h.id"
# Each with the aliases that it has.
SOURCES = [
    *[("line l", "l")] * 3,
    *[(f"line l JOIN head h ON {JOIN}", "lh")] * 3,
    *[(f"line l JOIN head h ON {JOIN} JOIN kind k ON k.id = h.kind", "lhk")] * 2,
    (f"line l LEFT JOIN head h ON {JOIN}", "lh"),
    (f"line l FULL JOIN head h ON {JOIN}", "lh"),
    (f"line l JOIN head h ON {JOIN} LEFT JOIN (SELECT id, name, 1 AS weight FROM kind) k ON k.id = h.kind", "lhk"),
    ("line l JOIN line m ON m.site = l.site AND m.id = l.head", "l"),
    ("line l JOIN (SELECT units, avg(price) AS usual FROM line GROUP BY 1) u USING (units)", "l"),
    ("(SELECT * FROM line WHERE flag UNION ALL SELECT * FROM line WHERE units = 1) l", "l"),
    ("line l JOIN kind k ON k.weight < l.units", "lk"),
]
KEYS = {
    "l": ["l.units", "l.flag", "l.note", "l.site", "l.head", "l.id", "l.units % 2", "l.ratio", "l.loose", "l.price"],
    "h": ["h.state", "h.day", "h.kind", "extract(month FROM h.day)", "date_trunc('day', h.at)"],
    "k": ["k.name", "k.weight"],
}
TERMS = {
    "l": [
        *("count(*)", "count(l.note)", "sum(l.units)", "sum(l.big)", "sum(l.price)", "sum(l.loose)", "sum(l.ratio)"),
        *("avg(l.units)", "avg(l.price)", "avg(l.loose)", "avg(l.ratio)", "sum(l.price * (1 - l.price))"),
        *("min(l.price)", "max(l.big)", "max(l.note)", "min(l.loose)", "max(l.ratio)", "bool_and(l.flag)"),
        *("variance(l.price)", "stddev_pop(l.units)", "count(DISTINCT l.units)", "sum(DISTINCT l.price)"),
        *("count(*) FILTER (WHERE l.flag)", "max(l.price) FILTER (WHERE l.units > 2)"),
        *("sum(CASE WHEN l.units = 5 THEN l.price ELSE 0 END)", "string_agg(l.note, ',' ORDER BY l.note)"),
    ],
    "h": ["min(h.day)", "count(h.state)", "count(DISTINCT h.kind)"],
    "k": ["sum(l.units * k.weight)", "max(k.name)", "sum(60 / (k.weight + l.units + 1))"],
}
# {0} stands for a number from 1 to 5.
FILTERS = {
    "l": [
        *("l.units < {0}", "l.units = {0}", "l.units >= {0}", "l.units IN (0, {0})", "l.price > {0}0", "l.flag"),
        *("l.note LIKE '%{0}%'", "l.big IS NOT NULL", "l.id BETWEEN {0}0 AND 100"),
        "EXISTS (SELECT FROM kind WHERE weight = l.units)",
        "l.units NOT IN (SELECT weight FROM kind WHERE id < {0})",
        "l.price > (SELECT avg(price) FROM line WHERE units = {0})",
        "CASE WHEN l.flag THEN l.units < (SELECT 60 / (weight + 9) FROM kind WHERE id = l.units) END",
        "CASE WHEN l.flag THEN l.units < (SELECT count(*) / {0} FROM kind a JOIN kind b USING (weight)) END",
    ],
    "h": ["h.day <= date '2024-0{0}-01'", "h.state = 'open'", "h.kind <> {0}", "h.kind > l.units"],
    "k": ["k.weight < {0}", "k.name LIKE 'a%'"],
}


@dataclass(frozen=True)
class Template:
    source: str
    aliases: str
    filters: tuple[str, ...]
    keys: tuple[str, ...]
    terms: tuple[str, ...]
    frame: str

    def text(self, number: int) -> str:
        where = f" WHERE {' AND '.join(self.filters)}".format(number) if self.filters else ""
        outputs = ", ".join(f"{each} AS c{i}" for i, each in enumerate((*self.terms, *self.keys)))
        group = f" GROUP BY {', '.join(self.keys)}" if self.keys and self.terms else ""
        return self.frame.format(f"SELECT {outputs} FROM {self.source}{where}{group}")


def _pick(random: Random, choices: dict[str, list[str]], aliases: str, counts: list[int]) -> tuple[str, ...]:
    return tuple(random.sample([each for alias in aliases for each in choices[alias]], random.choice(counts)))


def template(random: Random) -> Template:
    source, aliases = random.choice(SOURCES)
    filters = _pick(random, FILTERS, aliases, [0, 1, 1, 2])
    if random.random() < 0.1:
        return Template(source, aliases, filters, _pick(random, KEYS, aliases, [1, 3]), (), "{} ORDER BY 1")
    frame = random.choice(
        [
            *["{}"] * 6,
            "SELECT *, (SELECT name FROM kind WHERE id = 2) FROM ({}) q",
            "{} HAVING count(*) > 2",
            "SELECT c0::text FROM ({}) q ORDER BY 1 LIMIT 3",
            "SELECT c0::text, count(*) FROM ({}) q GROUP BY 1",
            "WITH q AS ({}) SELECT * FROM q WHERE c0 = (SELECT c0 FROM q ORDER BY 1 LIMIT 1)",
        ]
    )
    keys = _pick(random, KEYS, aliases, [0, 1, 1, 2])
    return Template(source, aliases, filters, keys, _pick(random, TERMS, aliases, [1, 2, 4]), frame)


def coarser(random: Random, finer: Template) -> Template:
    """One that an entry of the other may serve."""
    extra = _pick(random, FILTERS, finer.aliases, [0, 0, 1])
    keys = finer.keys[:-1] or (() if finer.terms else finer.keys)
    return Template(finer.source, finer.aliases, finer.filters + extra, keys, finer.terms[:2], finer.frame)
