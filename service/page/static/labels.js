// What the page calls the API's names. One that is not here is spelled out as it is.

const LABELS = new Map(
  Object.entries({
    lp: "Linear programme",
    t_supply: "Supply",
    t_target: "Target",
    t_target_min: "Lowest target",
    t_target_max: "Highest target",
    t_evaporation: "Evaporation",
    t_condensation: "Condensation",
    t_evaporation_min: "Lowest evaporation",
    t_condensation_max: "Highest condensation",
    quality_supply: "Supply quality",
    quality_target: "Target quality",
    heat_capacity_flow: "CP",
    htc: "Film coefficient",
    htc_flow_exponent: "Film coefficient exponent",
    u: "U",
    xp: "Xp",
    dt_min: "ΔTmin",
    dt_min_values: "ΔTmin values",
    dt_min_range: "ΔTmin range",
    dt_contribution: "ΔT contribution",
    emission_factor: "kg of CO₂",
    laws: "Exchanger cost laws",
    constraints: "Rules",
  }),
);

const ITEMS = new Map(
  Object.entries({
    utilities: "utility",
    uncertainties: "uncertainty",
    forbidden_matches: "forbidden match",
    required_matches: "required match",
  }),
);

const spelled = (name) => String(name).replace(/[_-]/g, " ");

export const labelOf = (name) =>
  LABELS.get(name) ?? spelled(name).replace(/^./, (letter) => letter.toUpperCase());

/** One of the things in the list of this name. */
export const itemLabelOf = (name) => ITEMS.get(name) ?? spelled(name).replace(/s$/, "");
