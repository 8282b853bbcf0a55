/* The few functions and types that hold most of what the headline counts. */

const OWNERS_SHOWN = 5;

/** @type {Partial<Record<Measure, string>>} */
const OWNER_TITLES = {
    cold: 'Who owns the idle memory',
    live: 'Who owns the memory',
    allocated: 'Who allocated it',
};

/** @param {Child} label @param {Figure} bytes @param {Child} bar @param {() => void} visit */
function ownerLine(label, bytes, bar, visit) {
    return el(
        'li', '',
        button('owner', [label, el('span', 'amount', el('strong', '', size(bytes)), bar)], visit));
}

/** @param {Call} call @param {Measure} measure */
function callLabel(call, measure) {
    const site = call.heaviestSite(measure);
    const others = call.sites.filter(each => each[measure]).length - 1;
    const label = stackLabel(site);
    if (others > 0)
        label.lastElementChild?.prepend(`${counted(others + 1, 'site')}, the largest `,
                                        site.frames.length > 1 ? '' : 'here');
    return label;
}

/** @param {Moment} moment */
function ownersCard({view, calls, listSites}) {
    /** @type {Measure} */
    const measure = view === 'allocated' ? view : wholeHeap(view).cold ? 'cold' : 'live';
    const types = view === 'latest' ? managedTypes() : [];
    const owners =
        ranked(
            [
                ...calls.children.map(call => ({
                                          bytes: call.bytes[measure],
                                          label: () => callLabel(call, measure),
                                          visit: () => listSites(call.sites, call.name),
                                      })),
                ...types.map(type => ({
                                 bytes: measure === 'cold' ? type.cold : type.live,
                                 label: () => el('span', 'stack', el('code', '', type.name),
                                                 el('span', 'callers', 'managed type')),
                                 visit: () => part('#managed-heap').scrollIntoView(),
                             })),
            ],
            owner => owner.bytes);
    const lines = owners.slice(0, OWNERS_SHOWN).map(({bytes, label, visit}) => {
        const fill = placed(el('i', measure === 'cold' ? measure : 'plain'),
                            {width: shareOf(bytes, owners[0].bytes) ?? 0});
        return ownerLine(label(), bytes, el('span', 'bar', fill), visit);
    });
    const rest = owners.slice(OWNERS_SHOWN);
    return lines.length > 0 &&
           el('div', 'card owners', el('h2', '', OWNER_TITLES[measure]), el('ol', '', lines),
              rest.length > 0 &&
                  el('p', 'muted',
                     `${size(sumOf(rest, owner => owner.bytes))} in ${count(rest.length)} more`));
}
