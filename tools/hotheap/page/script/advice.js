/* What to do next. The command has worked it out; this only shows it. */

/** @type {Record<Advice['kind'], string>} */
const ADVICE_TITLES = {
    option: 'Set an option',
    system: 'Change the system',
    leak: 'Fix a leak',
    idle: 'Keep less',
    handles: 'Let objects move',
    measure: 'Measure more',
};

/**
 * The sentence, with its option set apart so that one click selects it.
 * @param {Advice} advice
 */
function adviceText({text, option}) {
    const start = option ? text.indexOf(option) : -1;
    if (!option || start < 0)
        return [`${text}. `];
    return [
        text.slice(0, start), el('code', 'option', option), `${text.slice(start + option.length)}. `
    ];
}

/** @param {Advice} advice @param {Moment} moment */
function adviceItem(advice, {sites, listSites}) {
    const bytes = advice.saving_bytes;
    const saving = bytes > 0 && el('span', 'saving', `saves up to ${size(bytes)} (estimate)`);
    const site = advice.site != null && sites[advice.site];
    const link = site && button('link', 'Show the site', () => listSites([site], stackName(site)));
    return el('li', '', el('div', 'controls', el('strong', '', ADVICE_TITLES[advice.kind]), saving),
              el('p', '', adviceText(advice), link));
}

/** @param {Moment} moment */
function adviceCard(moment) {
    const items = data.advice.map(advice => adviceItem(advice, moment));
    const savings = data.advice.filter(advice => advice.saving_bytes > 0).length;
    return el('div', 'card advice', el('h2', '', 'What to do next'),
              items.length > 0 ? el('ol', '', items)
                               : el('p', 'muted', 'Nothing in these figures calls for a change.'),
              savings > 1 && el('p', 'muted', 'Savings may overlap, so they do not add up.'));
}
