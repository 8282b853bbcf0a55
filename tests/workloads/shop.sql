-- An in-memory shop: load, index, report, update and delete.
PRAGMA temp_store = MEMORY;
CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT, city TEXT);
CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, amount INTEGER, details TEXT);

INSERT INTO customers
SELECT value, 'customer-' || (value * 7919 % 100003), 'city-' || (value % 97)
FROM generate_series(1, 20000);

INSERT INTO orders
SELECT value, 1 + value * 48271 % 20000, value * 31 % 1000,
       json_object('sku', 'sku-' || (value * 17 % 4001),
                   'tags', json_array(value % 7, value % 11),
                   'note', printf('%.*c', 100 + value % 200, 'n'))
FROM generate_series(1, 160000);

CREATE INDEX orders_by_customer ON orders (customer, amount);

SELECT city, count(*), sum(amount), length(group_concat(upper(name)))
FROM customers JOIN orders ON orders.customer = customers.id
GROUP BY city ORDER BY 3 DESC, 1 LIMIT 5;

SELECT details ->> 'sku', count(*), max(amount) FROM orders
GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5;

UPDATE orders SET details = json_set(details, '$.state', 'sent') WHERE id % 3 = 0;
DELETE FROM orders WHERE id % 5 = 0;
VACUUM;
SELECT count(*), sum(length(replace(details, 'sku', ''))) FROM orders;
