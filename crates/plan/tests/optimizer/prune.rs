use super::assert_plan;

const PASSES: &[&str] = &["push-filters"];

#[test]
fn columns_and_steps_that_nobody_reads_go() {
    assert_plan(
        PASSES,
        "SELECT a FROM (SELECT upper(note) AS a, lower(note) AS b, rank() OVER (ORDER BY price) AS r, (SELECT \
         max(size) FROM items) AS m FROM sales)",
        "
        extend a = upper(note)
          sales",
    );
}

#[test]
fn an_order_that_nothing_sees_is_given_up() {
    assert_plan(
        PASSES,
        "SELECT count(*) AS n FROM (SELECT DISTINCT shop FROM sales JOIN items ON item = item_id ORDER BY shop)",
        "
        aggregate n = count()
          unique shop, in any order
            join inner on item = item_id, in any order
              sales
              items",
    );
}

#[test]
fn a_sort_by_all_keys_needs_no_order_of_the_groups() {
    assert_plan(
        PASSES,
        "SELECT shop, count(*) AS n FROM sales GROUP BY shop ORDER BY n, shop",
        "
        sort n, shop
          aggregate n = count() by shop, in any order
            sales",
    );
}

#[test]
fn a_sort_with_ties_needs_the_order_of_the_groups() {
    assert_plan(
        PASSES,
        "SELECT shop, count(*) AS n FROM sales GROUP BY shop ORDER BY n",
        "
        sort n
          aggregate n = count() by shop
            sales",
    );
}
