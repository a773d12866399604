"""From the tables' records to a Book, with the checks that span the tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcva.book import limits
from xlcva.book.book import Book, BookSet, Counterparty, Inputs, Need
from xlcva.book.cells import values
from xlcva.book.market.build import BuiltMarket, build_market
from xlcva.book.market.credit import CreditCurves
from xlcva.book.market.model import note_absent_correlations
from xlcva.book.needs import Needs, report_fixings
from xlcva.book.netting import by_counterparty, set_key, split_into_sets, with_distinct_names
from xlcva.book.problems import InputError, Level, Problem, Problems
from xlcva.book.tables.counterparties import Party
from xlcva.book.tables.settings import Settings
from xlcva.book.tables.trades import Entry
from xlcva.core.dates.conventions import INDICES
from xlcva.core.exposure.collateral import FlowsInMpor
from xlcva.core.exposure.valuation import factors_of
from xlcva.core.trades.legs import Leg
from xlcva.core.trades.options import with_option_values
from xlcva.core.trades.resolve import resolve

_LATEST_PAYMENT = 60
"""Days after its maturity by which a trade has surely paid everything."""


def assemble(inputs: Inputs, problems: Problems | None = None) -> Book:
    """Raises an InputError with every error, those already in `problems` among them."""
    problems = Problems() if problems is None else problems
    unmet = {need: Problems() for need in Need}
    with np.errstate(all="ignore"):
        book = _assemble(inputs, problems, unmet)
    if book is None or problems.errors:
        later = (problem for found in unmet.values() for problem in found.errors)
        raise InputError(in_order([*problems.errors, *later]))
    return book


def in_order(problems: Sequence[Problem]) -> list[Problem]:
    """Errors, warnings, then defaults; within those by table and row."""
    levels, tables = list(Level), {"Trades": 0, "Counterparties": 1, "Market": 2}
    return sorted(
        dict.fromkeys(problems),
        key=lambda p: (levels.index(p.level), tables.get(p.table, 3), p.row or 0),
    )


def _assemble(inputs: Inputs, problems: Problems, unmet: dict[Need, Problems]) -> Book | None:
    today, parties = inputs.settings.today, inputs.parties
    grouped = by_counterparty(inputs.entries, parties, problems) if parties else {}
    own_party = _own_party(inputs, grouped, problems)
    recent = [e for e in inputs.entries if e.trade.product.maturity + _LATEST_PAYMENT > today]
    settings = _with_currency(inputs.settings, recent or inputs.entries, problems)
    if not (today and settings.currency and limits.check_flows(recent, problems)):
        return None
    built = build_market(inputs.quotes, settings, _own_indices(recent), problems)
    needs = Needs(built, inputs.quotes, settings, problems, unmet[Need.MODEL])
    valued = {id(entry) for entry in recent if needs.can_value(entry)}
    if not needs.currency(settings.currency):
        return None
    if needs.has_options:  # these need the model for their value today
        for problem in unmet[Need.MODEL].errors:
            problems.add(problem)

    sets: list[BookSet] = []
    for key, entries in grouped.items():
        party = parties.get(key) or Party(entries[0].counterparty, entries[0].place)
        live = [entry for entry in entries if id(entry) in valued]
        sets += _sets(party, live, built, inputs, needs.has_options, problems)
    sets = with_distinct_names(sets)
    discount = built.market.discount[settings.currency]
    curves = CreditCurves(
        inputs.quotes,
        parties,
        discount,
        today,
        settings.negative_hazard,
        problems,
        unmet[Need.CREDIT],
    )
    by_name: dict[str, list[BookSet]] = {}
    for netting in sorted(sets, key=lambda netting: netting.name.upper()):
        by_name.setdefault(netting.counterparty, []).append(netting)

    def counterparty(party: Party) -> Counterparty:
        own = tuple(by_name.get(party.name, ()))
        name, credit = curves.of(party) if own or party is own_party else ("", None)
        return Counterparty(party, own, credit, name)

    counterparties = tuple(counterparty(parties[key]) for key in grouped if key in parties)
    own = counterparty(own_party) if own_party else None
    limits.check_simulation(sets, settings, unmet[Need.MODEL])
    if problems.errors:
        return None
    _note_book(inputs, sets, built, problems)
    unmet_errors = {need: found.errors for need, found in unmet.items()}
    notes = tuple(in_order(problems.found))
    return Book(
        inputs,
        settings,
        built.market,
        built.model,
        built.fits,
        counterparties,
        own,
        notes,
        unmet_errors,
    )


def _own_party(inputs: Inputs, grouped: dict[str, list[Entry]], problems: Problems) -> Party | None:
    name = inputs.settings.own_name
    if not name:
        message = "Own name is not given, so there is no DVA. Add it, with its credit quotes."
        problems.note(Level.WARNING, "Settings", message, "Value")
        if inputs.settings.first_to_default:
            message = "First to default needs your own credit. Add Own name, or set it to No."
            problems.note(Level.ERROR, "Settings", message, "Value")
        return None
    for entry in grouped.get(name.upper(), ()):
        problems.add(
            entry.place.error("Counterparty", "That is your Own name. Give the other party.")
        )
    if inputs.parties and name.upper() not in inputs.parties:
        close = values.nearest(name, (party.name for party in inputs.parties.values()))
        hint = f" Did you mean {close}?" if close else ""
        message = f"Own name, '{name}', is not in Counterparties.{hint} Mend the name or add a row."
        problems.note(Level.ERROR, "Settings", message, "Value")
    return inputs.parties.get(name.upper())


def _with_currency(settings: Settings, entries: Sequence[Entry], problems: Problems) -> Settings:
    if settings.currency or not entries:
        return settings
    used = sorted({currency for entry in entries for currency in entry.trade.product.currencies})
    if len(used) > 1:
        message = f"The trades use {', '.join(used)}. Add the setting Currency, to report in one."
        problems.note(Level.ERROR, "Settings", message, "Value")
        return settings
    problems.note(Level.DEFAULT, "Settings", f"Currency is not given, so it is {used[0]}.", "Value")
    return replace(settings, currency=used[0])


def _own_indices(entries: Sequence[Entry]) -> set[str]:
    legs = (
        part for entry in entries for part in entry.trade.product.parts() if isinstance(part, Leg)
    )
    return {leg.index.name for leg in legs if leg.index} - INDICES.keys()


def _sets(
    party: Party,
    entries: list[Entry],
    built: BuiltMarket,
    inputs: Inputs,
    options: bool,
    problems: Problems,
) -> list[BookSet]:
    """Sorting by name makes every figure independent of the order of the rows."""
    keyed = [(set_key(entry, party, problems), entry) for entry in entries]
    keyed.sort(key=lambda item: (item[0], item[1].trade.name.upper()))
    entries, today = [entry for _, entry in keyed], built.market.today
    flows, missing = resolve([entry.trade for entry in entries], built.market)
    report_fixings(missing, entries, inputs.quotes, today, problems)
    if options and not problems.errors:
        flows = with_option_values(flows, built.model, today)
    for trade in np.unique(flows.trade[~(np.abs(flows.value) < 1e24)]).tolist():
        message = (
            "The market data give this trade no sensible value. Check the sizes of the quotes."
        )
        problems.add(entries[trade].place.error("", message))
    return split_into_sets(party, keyed, flows)


def _note_book(
    inputs: Inputs, sets: Sequence[BookSet], built: BuiltMarket, problems: Problems
) -> None:
    """Warnings that need the finished netting sets."""
    live, factors = set[int](), set[str]()
    for netting in sets:
        live.update(id(netting.entries[at]) for at in np.unique(netting.flows.trade).tolist())
        factors |= factors_of(netting.flows, built.model)[0]
        for entry, value in zip(netting.entries, netting.values.tolist(), strict=True):
            theirs = entry.bank_value
            if theirs and abs(value + theirs) < abs(value - theirs) / 10:
                message = "It is close to the NPV with the other sign. Give it as a value to you."
                problems.add(entry.place.warning("Counterparty MtM", message))
    for entry in inputs.entries:
        if id(entry) not in live:
            message = (
                "The trade has no payments after the valuation date, so it is worth 0 and in "
                "no figure."
            )
            problems.add(entry.place.warning("Maturity", message))
    for party in (inputs.parties[netting.counterparty.upper()] for netting in sets):
        for column, given, taken in (
            ("Rating", party.rating, "NR"),
            ("Sector", party.sector, "Other"),
        ):
            if given is None:
                message = f"Not given, so capital takes {taken}, which has the highest weight."
                problems.add(party.place.warning(column, message))
    note_absent_correlations(built.model, factors, problems)
    settings = inputs.settings
    if (
        settings.grid
        and settings.flows_in_mpor is FlowsInMpor.PAID
        and any(s.netting.lag for s in sets)
    ):
        message = (
            "With collateral, exposure spikes after each payment, and a regular Grid misses or "
            "overweights the spikes. Set Grid to Auto."
        )
        problems.note(Level.WARNING, "Settings", message, "Value")
