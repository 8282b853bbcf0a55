/* Builds elements. Strings only ever become text nodes, so a report's names cannot be markup. */

/** @typedef {Node|string|false|null|undefined} Child Those that are not there are left out. */

/** @param {Child[]} children */
function present(children) {
    return /** @type {(Node|string)[]} */ (children.filter(Boolean));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {...(Child|Child[])} children
 */
function el(tag, classes = '', ...children) {
    const element = document.createElement(tag);
    if (classes)
        element.className = classes;
    for (const child of present(children.flat()))
        element.append(child);
    return element;
}

/**
 * @template {Element} Target
 * @param {Target} element
 * @param {Record<string, string|number|boolean>} attributes
 */
function withAttributes(element, attributes) {
    for (const [name, value] of Object.entries(attributes))
        element.setAttribute(name, String(value));
    return element;
}

/**
 * Sets lengths, each as a share of the parent's.
 * @template {HTMLElement} Target
 * @param {Target} element
 * @param {Partial<Record<'left'|'bottom'|'width'|'height', number>>} shares
 */
function placed(element, shares) {
    for (const [name, share] of Object.entries(shares))
        element.style.setProperty(name, `${100 * share}%`);
    return element;
}

/** @param {string} selector Of an element that page.html has. */
function part(selector) {
    return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {string} classes @param {Child|Child[]} label @param {() => void} act */
function button(classes, label, act) {
    const element = el('button', classes, label);
    element.addEventListener('click', act);
    return element;
}

/**
 * A row of buttons, of which one is pressed; nothing if there is no choice.
 * @template {string} Value
 * @param {string} label
 * @param {[value: Value, label: string][]} options
 * @param {Value} chosen
 * @param {(value: Value) => void} choose
 */
function choice(label, options, chosen, choose) {
    /** @param {Value} value */
    const mark = value => buttons.forEach(
        (each, i) => withAttributes(each, {'aria-pressed': options[i][0] === value}));
    /** @param {Value} value */
    const press = value => {
        mark(value);
        choose(value);
    };
    const buttons = options.map(([value, text]) => button('', text, () => press(value)));
    mark(chosen);
    return options.length > 1 &&
           withAttributes(el('div', 'choice', buttons), {role: 'group', 'aria-label': label});
}

/** @param {string} label @param {(query: string) => void} search Gets the text in lower case. */
function searchBox(label, search) {
    const box = withAttributes(
        el('input'), {type: 'search', placeholder: label, 'aria-label': label, spellcheck: false});
    box.addEventListener('input', () => search(box.value.trim().toLowerCase()));
    return box;
}

/**
 * A card that the navigation bar links to.
 * @param {string} title @param {string} explanation @param {...(Child|Child[])} children
 */
function section(title, explanation, ...children) {
    const heading = el('div', 'heading', el('h2', '', title), el('p', 'muted', explanation));
    return withAttributes(el('section', 'card', heading, ...children),
                          {id: title.toLowerCase().replaceAll(' ', '-'), 'aria-label': title});
}

/** @typedef {[label: string, value: Child]} Fact */

/** @param {string} classes @param {Fact[]} facts Those with no value are left out. */
function factList(classes, facts) {
    const known = facts.filter(([, value]) => value);
    const items = known.map(([label, value]) => {
        const figure = el('dd', value === NOT_MEASURED ? 'muted' : '', value);
        return el('div', '', el('dt', '', label), figure);
    });
    return el('dl', classes, items);
}
