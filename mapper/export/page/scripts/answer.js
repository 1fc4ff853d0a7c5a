// The headline figures and the bill, for the case that the reader has chosen.

function showAnswer(study, state, bill) {
  const { total } = bill;
  const edited = state.edits.length > 0;
  // The Monte Carlo run knows only the market mix at the stated values.
  const estimates = state.model === null && !edited && caseOf(study, state.rainMargin).estimates;
  const unfixable = roughDishes(total.unfixable);
  const withTax = roughYen(total.costYen * (1 + study.taxRate));
  showCard("#dishes", total.dishes, estimates.dishes, roughDishes, {
    en: `Of which unfixable: ${unfixable.en}`,
    ja: `うち交換では解決不可 ${unfixable.ja}`,
  });
  showCard("#cost", total.costYen, estimates.cost_yen, roughYen, {
    en: `${withTax.en} with tax`,
    ja: `税込 ${withTax.ja}`,
  });
  const printed = Number(find("#comparison td").dataset.value);
  find("#report .value").replaceChildren(sayText(roughDishes(printed)));

  const asStated = Boolean(estimates) && state.rainMargin;
  document.body.classList.toggle("what-if", !asStated);
  find("#range-note").hidden = !estimates;
  find("#what-if").hidden = asStated;
  find("#what-if").replaceChildren(...whatIf(study, state, Boolean(estimates)));
  for (const label of findAll(".case")) label.replaceChildren(sayText(caseName(study, state)));
  find("#edits").hidden = !edited;
  find("#edits").replaceChildren(say("Edited: ", "変更した値："), ...state.edits);
  showBill(study, bill);
}

function showCard(selector, value, estimate, format, note) {
  const card = find(selector);
  find(".value", card).replaceChildren(sayText(format(value)));
  find(".note", card).replaceChildren(sayText(note));
  let range = say("No range for this case", "この条件の幅は未計算");
  if (estimate) {
    const [low, high] = [format(estimate.low), format(estimate.high)];
    // "¥8.1 to ¥22 billion" is shorter, where both ends have the one unit.
    const unit = high.en.match(/ \w+$/)?.[0];
    const start = unit && low.en.endsWith(unit) ? low.en.slice(0, -unit.length) : low.en;
    range = say(`${start} to ${high.en}`, `${low.ja}〜${high.ja}`);
  }
  find(".range", card).replaceChildren(range);
  find(".range", card).classList.toggle("none", !estimate);
}

function caseName(study, { model, rainMargin, edits }) {
  const name = study.models[model];
  let dishes = [`If every BS dish were model ${name}`, `BSアンテナがすべて機種${name}の場合`];
  if (name === study.csModel) dishes = ["CS dishes alone", "CSアンテナのみ"];
  if (model === null) {
    dishes = study.knownDishes ? ["As listed", "一覧どおり"] : ["Market mix", "機種混在"];
  }
  const parts = [
    dishes,
    rainMargin ? ["with rain margin", "降雨マージン有"] : ["no rain margin", "降雨マージン無"],
    ...(edits.length ? [["edited values", "変更後の値"]] : []),
  ];
  return { en: parts.map(([en]) => en).join(", "), ja: parts.map(([, ja]) => ja).join("・") };
}

function whatIf(study, state, ranged) {
  const name = caseName(study, state);
  const words = [element("b", {}, say(`${name.en}. `, `${name.ja}。`))];
  if (state.model !== null) {
    const { households } = caseOf(study, state.rainMargin);
    const count = digits(households[state.model]);
    if (!study.knownDishes) {
      words.push(say(`${count} households lie where it fails. `, `影響範囲内は ${count} 世帯。`));
    }
    const cs = study.models.indexOf(study.csModel);
    if (state.model !== cs && households[cs] > 0) {
      words.push(say("CS dishes are left out. ", "CSアンテナは含みません。"));
    }
  }
  if (!ranged && state.model === null) {
    words.push(
      say(
        "Run the study with these values to get a range.",
        "幅を求めるには、この値で再実行してください。",
      ),
    );
  }
  return words;
}

function showBill(study, { total, remedies }) {
  const row = (key, label, value, decimals = 0) => {
    const made = labelledRow(label, numberCell(value, decimals));
    made.dataset.key = key;
    made.classList.toggle("total", key === "dishes" || key === "cost");
    return made;
  };
  const remedyName = (remedy) => {
    if (remedy === study.unfixable) return say("Need another remedy", "代替手段が必要");
    if (remedy === study.csModel) return say("CS dishes", "CSアンテナの対策");
    return say(`Replaced by model ${remedy}`, `機種${remedy}に交換`);
  };
  const fitted = [...remedies].filter(([, dishes]) => dishes >= 0.5);
  find("#bill").replaceChildren(
    ...fitted.map(([remedy, dishes]) => row(`remedy.${remedy}`, remedyName(remedy), dishes)),
    row("dishes", say("Dishes to replace", "交換台数"), total.dishes),
    row("hardware", say("Hardware, yen", "機器費（円）"), total.hardwareYen),
    row("labour", say("Labour, yen", "工事費（円）"), total.labourYen),
    row("travel", say("Travel, yen", "移動費（円）"), total.travelYen),
    row("cost", say("Cost before tax, yen", "費用（税抜・円）"), total.costYen),
    row("tax", say("Tax, yen", "消費税（円）"), total.costYen * study.taxRate),
    row("crew", say("Crew-days", "作業班・日"), total.crewDays, 1),
  );
}
