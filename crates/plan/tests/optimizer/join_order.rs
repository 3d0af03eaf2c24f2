use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "order-joins"];

#[test]
fn tables_that_nothing_connects_are_not_joined_first() {
    assert_plan(
        PASSES,
        "SELECT count(*) AS n FROM shops, items, sales WHERE shop = shop_id AND item = item_id AND city = 'Oslo'",
        "
        aggregate n = count()
          join inner on item = item_id, in any order
            join inner on shop = shop_id, in any order
              sales
              filter city = 'Oslo'
                shops
            items",
    );
}

#[test]
fn the_most_selective_join_comes_first() {
    assert_plan(
        PASSES,
        "SELECT count(*) AS n FROM sales JOIN shops ON shop = shop_id JOIN items ON item = item_id WHERE code = 'x'",
        "
        aggregate n = count()
          join inner on shop = shop_id, in any order
            join inner on item = item_id, in any order
              sales
              filter code = 'x'
                items
            shops",
    );
}

#[test]
fn an_order_that_can_be_seen_is_kept_when_that_costs_little() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN shops ON shop = shop_id JOIN items ON item = item_id",
        "
        join inner on item = item_id
          join inner on shop = shop_id
            sales
            shops
          items",
    );
}

#[test]
fn an_order_that_can_be_seen_is_restored_after_a_far_cheaper_one() {
    assert_plan(
        PASSES,
        "SELECT id FROM shops CROSS JOIN items JOIN sales ON shop = shop_id AND item = item_id WHERE note = 'x'",
        "
        sort #2, #3, #1
          join inner on item_id = item, in any order
            row id #3
              items
            join inner on shop_id = shop, in any order
              row id #2
                shops
              row id #1
                filter note = 'x'
                  sales",
    );
}

#[test]
fn a_term_that_can_overflow_ties_tables_early_and_is_judged_last() {
    assert_plan(
        PASSES,
        "SELECT count(*) AS n FROM sales, shops, items WHERE item = item_id AND shop_id = item_id + 1",
        "
        aggregate n = count()
          join inner on item = item_id where shop_id = item_id + 1, in any order
            sales
            join inner where tolerant(shop_id = item_id + 1), in any order
              items
              shops",
    );
}

#[test]
fn a_key_that_can_fail_on_bad_data_waits_for_the_other_joins() {
    assert_plan(
        PASSES,
        "SELECT count(*) AS n FROM sales, shops, items WHERE item = item_id AND shop_id = CAST(code AS bigint)",
        "
        aggregate n = count()
          join inner where shop_id = CAST(code AS Int64), in any order
            join inner on item = item_id, in any order
              sales
              items
            shops",
    );
}

#[test]
fn the_table_that_a_recursion_joins_is_the_build_side() {
    assert_plan(
        PASSES,
        "WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT id FROM sales JOIN r ON item = n) SELECT count(*) AS c \
         FROM r",
        "
        aggregate c = count()
          recursion
            extend 1#2 = 1
              rows 1
            join inner on 1 = item, in any order
              the rows found last
              sales",
    );
}
