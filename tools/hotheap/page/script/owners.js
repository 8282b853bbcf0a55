/* The few functions and types that hold most of what the headline counts. */

const OWNERS_SHOWN = 5;

/** @type {Partial<Record<Measure, string>>} */
const OWNER_TITLES = {
    cold: 'Who owns the idle memory',
    live: 'Who owns the memory',
    allocated: 'Who allocated it',
};

/**
 * @typedef {object} Owner
 * @property {Figure} bytes
 * @property {() => HTMLElement} label
 * @property {() => void} visit Takes the reader to the details.
 */

/** @param {Call} call @param {Measure} measure @param {Moment} moment @returns {Owner} */
function functionOwner(call, measure, {listSites}) {
    const label = () => {
        const sites = call.sites.filter(site => site[measure]).length;
        const several = sites > 1 ? `${count(sites)} sites, the largest ` : '';
        return stackLabel(call.heaviestSite(measure), several);
    };
    return {bytes: call.bytes[measure], label, visit: () => listSites(call.sites, call.name)};
}

/** @param {TypeRow} type @param {Measure} measure @returns {Owner} */
function typeOwner({name, live, cold}, measure) {
    return {
        bytes: measure === 'cold' ? cold : live,
        label: () =>
            el('span', 'stack', el('code', '', name), el('span', 'callers', 'managed type')),
        visit: () => part('#managed-heap').scrollIntoView(),
    };
}

/** @param {Owner} owner @param {Owner} largest @param {Measure} measure */
function ownerLine({bytes, label, visit}, largest, measure) {
    const width = shareOf(bytes, largest.bytes) ?? 0;
    const fill = placed(el('i', measure === 'cold' ? measure : 'plain'), {width});
    const amount = el('span', 'amount', el('strong', '', size(bytes)), el('span', 'bar', fill));
    return el('li', '', button('owner', [label(), amount], visit));
}

/** @param {Moment} moment */
function ownersCard(moment) {
    const {view, calls} = moment;
    const measure = view === 'allocated' ? view : wholeHeap(view).cold ? 'cold' : 'live';
    const functions = calls.children.map(call => functionOwner(call, measure, moment));
    const types = view === 'latest' ? managedTypes().map(type => typeOwner(type, measure)) : [];
    const owners = ranked(functions.concat(types), owner => owner.bytes);
    const lines = owners.slice(0, OWNERS_SHOWN).map(owner => ownerLine(owner, owners[0], measure));
    const rest = owners.slice(OWNERS_SHOWN);
    const more = `${size(sumOf(rest, owner => owner.bytes))} in ${count(rest.length)} more`;
    return lines.length > 0 && el('div', 'card owners', el('h2', '', OWNER_TITLES[measure]),
                                  el('ol', '', lines), rest.length > 0 && el('p', 'muted', more));
}
