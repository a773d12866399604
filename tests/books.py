"""Books for tests, written as dicts and tuples."""

import datetime as dt
from pathlib import Path

from xlcva.book.book import Tables
from xlcva.book.load import read_book_tables

TODAY = dt.date(2025, 1, 15)
REFERENCE = Path(__file__).parent / "reference"

EUR = [
    ("EUR", "Zero", "1Y", 0.03),
    ("EUR", "Mean reversion", None, 0.03),
    ("EUR", "Volatility", None, 0.01),
]
USD = [
    ("USD", "Zero", "1Y", 0.045),
    ("USD", "Zero", "10Y", 0.04),
    ("USD", "Mean reversion", None, 0.08),
    ("USD", "Volatility", None, 0.013),
    ("EURUSD", "FX", None, 1.1),
    ("EURUSD", "Volatility", None, 0.1),
]
GBP = [
    ("GBP", "Zero", "1Y", 0.04),
    ("GBP", "Mean reversion", None, 0.01),
    ("GBP", "Volatility", None, 0.009),
    ("GBPUSD", "FX", None, 1.3),
    ("GBPUSD", "Volatility", None, 0.12),
]
OIL = [("Oil", "Futures", "1M", 70), ("Oil", "Futures", "5Y", 80), ("Oil", "Volatility", None, 0.3)]
CORRELATIONS = [
    ("EUR:USD", "Correlation", None, 0.5),
    ("USD:EURUSD", "Correlation", None, -0.4),
    ("EUR:EURUSD", "Correlation", None, 0.2),
    ("EURUSD:GBPUSD", "Correlation", None, 0.5),
    ("Oil:USD", "Correlation", None, 0.3),
    ("Oil:EURUSD", "Correlation", None, 0.3),
]
WORLD = EUR + USD + GBP + OIL + CORRELATIONS
CREDIT = [("Bank", "Hazard", "5Y", 0.02), ("Us", "Hazard", "5Y", 0.01)]


def trade(Type, Direction, **columns):
    """A Trades row. Underscores in the names stand for spaces."""
    return {"Counterparty": "Bank", "Type": Type, "Direction": Direction, **columns}


def swap(Direction="Pay", **columns):
    usual = {"Notional": 1e7, "Start": "2025-01-17", "Maturity": "2030-01-17", "Rate": 0.03}
    return trade("Swap", Direction, **{**usual, "Index": "EURIBOR 6M", **columns})


def table(rows):
    """Dicts as a header and rows."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    return [[n.replace("_", " ") for n in names], *([row.get(n) for n in names] for row in rows)]


def tables(trades, market=EUR, bank=None, others=(), credit=CREDIT, **settings):
    """A book with the counterparty Bank, whose row `bank` adds to, and our own name Us."""
    trades = [{"Trade": f"T{number}", **row} for number, row in enumerate(trades, start=1)]
    parties = [{"Counterparty": "Bank", **(bank or {})}, {"Counterparty": "Us"}, *others]
    settings = {"Valuation_date": TODAY, "Own_name": "Us", "Currency": "EUR", **settings}
    return Tables(
        table(trades),
        table([{"Counterparty": "", "Rating": "A", "Sector": "Financials", **p} for p in parties]),
        [["Name", "Type", "Tenor", "Value"], *map(list, [*market, *credit])],
        [["Setting", "Value"], *([name.replace("_", " "), v] for name, v in settings.items())],
    )


def reference(name, **settings):
    """One of the reference books, with some settings changed."""
    book = read_book_tables(REFERENCE / name)
    kept = [row for row in book.settings if row[0] not in settings]
    return book._replace(settings=kept + [list(item) for item in settings.items()])


def records(rows):
    """A function's result as dicts."""
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def total(rows):
    return records(rows)[-1]


def column(rows, name):
    return [row[name] for row in records(rows)]
