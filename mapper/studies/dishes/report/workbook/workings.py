"""What the totals are built from: the choice of remedy, and the Tally with its prices."""

import numpy as np
from xlsxwriter.utility import xl_range, xl_range_abs, xl_rowcol_to_cell

from mapper.core.text import Text, tr
from mapper.export.sheet import NOTE, PLAIN, TENTHS, WHOLE, Content, Heading, Live, Sheet
from mapper.export.wording import both
from mapper.studies.dishes.count import DishCount
from mapper.studies.dishes.pricing import chosen_remedy, remedy_prices_yen
from mapper.studies.dishes.report.counts import Count
from mapper.studies.dishes.report.workbook.assumptions import InputCells
from mapper.studies.dishes.report.workbook.ownership import EACH, RATE, STANDS, Ownership
from mapper.studies.dishes.report.workbook.quantities import PARTS, crew_formulas
from mapper.studies.dishes.settings import CS_MODEL, UNFIXABLE

_RIGHT = {"align": "right"}

Remedies = dict[int, tuple[Live, Live]]  # by the set that passes: the remedy's number and price


def write_remedies(sheet: Sheet, outcome: DishCount, inputs: InputCells) -> Remedies:
    """One row for each set of replacements that pass somewhere."""
    rates = outcome.rates
    names = (*rates.replacements, UNFIXABLE)
    headings = [
        *(Heading(Text(name), 11, WHOLE | _RIGHT) for name in names),
        Heading(tr("Cheapest, yen"), 15, WHOLE),
        Heading(tr("Its column"), 13, WHOLE),
        Heading(tr("Fitted"), 15, _RIGHT),
    ]
    sheet.lay_out(headings, landscape=False)
    note = tr("Each row is a set of replacements that work somewhere, with their prices.")
    sheet.paragraph(note, NOTE)
    names_at = sheet.span(sheet.row, 0, sheet.row, len(names) - 1)
    sheet.header(headings)
    passing = np.union1d(outcome.with_margin.tally.passing, outcome.expected.tally.passing)
    remedies = {}
    prices_yen = np.transpose(remedy_prices_yen(passing, rates))
    for mask, prices, chosen in zip(
        passing, prices_yen, chosen_remedy(passing, rates), strict=True
    ):
        row, last = sheet.row, len(names) - 1
        offers = xl_range(row, 0, row, last)
        cheapest, number = sheet.cell(row, last + 1), sheet.cell(row, last + 2)
        cells: list[Content] = [
            Live(inputs.hardware_yen[name], yen) if np.isfinite(yen) else "–"
            for name, yen in zip(names, prices, strict=True)
        ]
        cells += [
            Live(f"MIN({offers})", prices[chosen]),
            Live(f"MATCH({cheapest},{offers},0)", chosen + 1),
            Live(f"INDEX({names_at},1,{number})", names[chosen]),
        ]
        sheet.record(headings, cells)
        remedies[int(mask)] = Live(number, chosen + 1), Live(cheapest, prices[chosen])
    return remedies


class Workings:
    """Writes a count's Tally, and holds its addresses: ranges down its rows, and lists by model.

    Columns: the place and its remedy, the parts of the bill, blocks by model, then ownership.
    """

    def __init__(
        self,
        sheet: Sheet,
        outcome: DishCount,
        count: Count,
        inputs: InputCells,
        remedies: Remedies,
        ownership: Ownership,
    ) -> None:
        self._sheet, self._inputs = sheet, inputs
        self._models = models = outcome.rates.models
        self._cs, tally = models.index(CS_MODEL), count.case.tally
        blocks = [
            (tally.counted, [tr("Counted {model}", model=m) for m in models]),
            (tally.travel_hours, [tr("Travel hours {model}", model=m) for m in models]),
        ]
        if outcome.known_dishes or not count.is_expected:
            blocks.append((tally.affected, [tr("Affected {model}", model=m) for m in models]))
        headings = [
            Heading(tr("No."), 6, PLAIN),
            Heading(tr("Municipality"), 22),
            Heading(tr("Remedy"), 13, PLAIN),
            Heading(tr("Its price, yen"), 13, WHOLE),
            *PARTS.values(),
            *(Heading(label, 15, TENTHS) for _, labels in blocks for label in labels),
            *EACH,
            Heading(tr("Where the dish stands"), 36),
        ]
        self._column = {name: column for column, name in enumerate(PARTS, 4)}
        starts = [4 + len(PARTS) + block * len(models) for block in range(len(blocks) + 1)]
        self._counted, self._hours, self._each = starts[0], starts[1], starts[-1]
        sheet.lay_out(headings)
        note = tr(
            "{count}. Households (or known dishes) that lose their picture, by municipality and "
            "remedy. They come from the radio study and do not change here.",
            count=count.title,
        )
        sheet.paragraph(note, NOTE, columns=self._counted)
        self._share_row = sheet.row
        self._write_shares(count)
        sheet.header(headings)
        top = sheet.row
        sheet.page.freeze_panes(top, 2)
        bill, data = count.case.bill.sum(-1), np.hstack([values for values, _ in blocks])
        for index, (zone, mask) in enumerate(zip(tally.zone, tally.passing, strict=True)):
            formulas, stand = self._formulas(unfixable=mask == 0), tally.stand[index]
            place = (zone + 1, outcome.zones[zone].name, *remedies[int(mask)])
            parts = (Live(formulas[name], getattr(bill, name)[index]) for name in PARTS)
            cells: list[Content] = [*place, *parts, *data[index].tolist(), *ownership[stand]]
            sheet.record(headings, [*cells, both(STANDS[stand])])

        def down(column: int) -> str:
            return sheet.span(top, column, max(sheet.row - 1, top), column)

        # A remedy counts from 1, among the replacements and then "unfixable".
        self.zone, self.remedy, self.price_yen = down(0), down(2), down(3)
        self.parts = {name: down(column) for name, column in self._column.items()}
        each = range(len(models))
        self.counted = [down(self._counted + model) for model in each]
        self.travel_hours = [down(self._hours + model) for model in each]
        # The households that would count if every dish were of that model.
        self.if_all = [down(starts[2 if len(blocks) > 2 else 0] + model) for model in each]
        last = self._each + len(EACH)
        self.own_each, self.shared_each, cs_each, bs_each = map(down, range(self._each, last))
        self.dishes_each = [cs_each if model == self._cs else bs_each for model in each]
        self.share = [sheet.cell(self._share_row, self._counted + model) for model in each]

    def _write_shares(self, count: Count) -> None:
        sheet, inputs, rates = self._sheet, self._inputs, count.case.rates
        sheet.put(self._counted - 1, both(tr("Share × shielding factor")), NOTE | _RIGHT)
        for index, model in enumerate(self._models):
            formula = f"{inputs.shares[model]}*{inputs.shielding(count)}"
            value = rates.shares[index] * rates.shielding_factor
            sheet.put(self._counted + index, Live(formula, value), RATE)
        sheet.row += 1

    def _formulas(self, unfixable: bool) -> dict[str, str]:
        row, inputs, last = self._sheet.row, self._inputs, len(self._models) - 1
        here = {name: xl_rowcol_to_cell(row, column) for name, column in self._column.items()}
        own_each, shared_each, cs_each, bs_each = (
            xl_rowcol_to_cell(row, self._each + at) for at in range(len(EACH))
        )
        shares = xl_range_abs(self._share_row, self._counted, self._share_row, self._counted + last)
        cs_share = xl_rowcol_to_cell(self._share_row, self._counted + self._cs, True, True)

        def by_service(block: int) -> tuple[str, str]:
            """The block's sum over the BS models at their shares, and its dishes for CS."""
            cs = f"{xl_rowcol_to_cell(row, block + self._cs)}*{cs_share}"
            every = f"SUMPRODUCT({xl_range(row, block, row, block + last)},{shares})"
            return f"({every}-{cs})", f"{cs}*{cs_each}"

        (bs, cs), (bs_hours, cs_hours) = by_service(self._counted), by_service(self._hours)
        return {
            "own_dishes": f"{bs}*{own_each}+{cs}",
            "shared_dishes": f"{bs}*{shared_each}",
            "unfixable_dishes": f"{bs}*{bs_each}" if unfixable else "0",
            "travel_hours": f"{bs_hours}*{bs_each}+{cs_hours}",
            "hardware_yen": f"{bs}*{bs_each}*D{row + 1}+{cs}*{inputs.hardware_yen[CS_MODEL]}",
            **crew_formulas(here, inputs),
        }
