/* What to do next. The command has worked it out; this only shows it. */

/** @type {Record<Advice['kind'], string>} */
const ADVICE_TITLES = {
    option: 'Set an option',
    system: 'Change the system',
    leak: 'Fix a leak',
    handles: 'Change the code',
    measure: 'Measure more',
};

/** @param {Advice} advice @param {Moment} moment */
function adviceItem({kind, text, option, site: index, saving_bytes: saving}, {sites, listSites}) {
    const site = index != null && sites[index];
    return el('li', '',
              el('div', 'controls', el('strong', '', ADVICE_TITLES[kind]),
                 saving > 0 && el('span', 'saving', `saves an estimated ${size(saving)}`)),
              el('p', '', text, ' ',
                 site && button('link', 'Show the site', () => listSites([site], stackName(site)))),
              option && el('code', 'option', option));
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
