/* Arithmetic on figures that may not have been measured. */

/**
 * Null only if neither was measured.
 * @param {Figure} a @param {Figure} b
 */
function plus(a, b) {
    return a == null && b == null ? null : (a ?? 0) + (b ?? 0);
}

/** @template Item @param {Item[]} items @param {(item: Item) => Figure} figure */
function sumOf(items, figure) {
    return items.reduce((sum, item) => sum + (figure(item) ?? 0), 0);
}

/** @template Item @param {Item[]} items @param {(item: Item) => Figure} figure */
function maxOf(items, figure) {
    return items.reduce((most, item) => Math.max(most, figure(item) ?? 0), 0);
}

/**
 * The items that have any weight, heaviest first.
 * @template Item @param {Item[]} items @param {(item: Item) => Figure} weight
 */
function ranked(items, weight) {
    return items.filter(weight).sort((a, b) => (weight(b) ?? 0) - (weight(a) ?? 0));
}

/** @param {Figure} some @param {Figure} whole */
function shareOf(some, whole) {
    return some == null || !whole ? null : some / whole;
}

/** @param {number} value @param {number} least @param {number} most */
function clamp(value, least, most) {
    return Math.max(least, Math.min(value, most));
}
