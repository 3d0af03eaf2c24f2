use super::assert_plan;

const PASSES: &[&str] = &["fold-constants", "push-filters"];

#[test]
fn a_filter_passes_a_cast_that_can_fail() {
    assert_plan(
        PASSES,
        "SELECT n FROM (SELECT shop, CAST(note AS bigint) AS n FROM sales) WHERE shop = 1",
        "
        extend n = CAST(note AS Int64)
          filter shop = 1
            sales",
    );
}

#[test]
fn a_term_that_can_fail_comes_last() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE CAST(note AS bigint) > 0 AND shop = 1",
        "
        filter shop = 1, CAST(note AS Int64) > 0
          sales",
    );
}

#[test]
fn a_product_with_an_equality_is_a_join() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales CROSS JOIN shops WHERE shop = shop_id AND city = 'Oslo' AND price > 1",
        "
        join inner on shop = shop_id
          filter price > 1
            sales
          filter city = 'Oslo'
            shops",
    );
}

#[test]
fn a_term_on_a_key_holds_for_both_sides() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN shops ON shop = shop_id WHERE shop < 3",
        "
        join inner on shop = shop_id
          filter shop < 3
            sales
          filter shop_id < 3
            shops",
    );
}

#[test]
fn only_the_tolerant_form_of_a_term_that_can_fail_passes_a_join() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN items ON item = item_id WHERE CAST(code AS bigint) > 0",
        "
        join inner on item = item_id where CAST(code AS Int64) > 0
          sales
          filter tolerant(CAST(code AS Int64) > 0)
            items",
    );
}

#[test]
fn a_filter_that_drops_unmatched_rows_makes_an_outer_join_inner() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales LEFT JOIN shops ON shop = shop_id WHERE city = 'Oslo'",
        "
        join inner on shop = shop_id
          sales
          filter city = 'Oslo'
            shops",
    );
}

#[test]
fn a_filter_that_keeps_unmatched_rows_stays_above_an_outer_join() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales LEFT JOIN shops ON shop = shop_id WHERE city IS NULL AND price > 1",
        "
        filter city IS NULL
          join left on shop = shop_id
            filter price > 1
              sales
            shops",
    );
}

#[test]
fn each_side_gets_what_an_or_implies() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales, shops WHERE (shop = shop_id AND city = 'Oslo' AND price > 9) OR (shop = shop_id AND \
         city = 'Rome' AND price < 1)",
        "
        join inner on shop = shop_id where city = 'Oslo' AND price > 9 OR city = 'Rome' AND price < 1, in any order
          filter price > 9 OR price < 1
            sales
          filter city = 'Oslo' OR city = 'Rome'
            shops",
    );
}

#[test]
fn exists_in_a_filter_is_a_semi_join() {
    assert_plan(
        PASSES,
        "SELECT city FROM shops WHERE NOT EXISTS (SELECT 1 FROM sales WHERE shop = shop_id)",
        "
        join anti on shop_id = shop
          shops
          sales",
    );
}

#[test]
fn a_filter_enters_each_input_of_a_union_that_can_meet_it() {
    assert_plan(
        PASSES,
        "SELECT n FROM (SELECT id AS n, 'sale' AS kind FROM sales UNION ALL SELECT item_id, 'item' FROM items UNION \
         ALL SELECT shop, 'sale' FROM sales) WHERE kind = 'sale' AND n < 9",
        "
        union
          filter id < 9
            sales
          filter false
            items
          filter shop < 9
            sales",
    );
}

#[test]
fn a_filter_on_a_partition_passes_a_window() {
    assert_plan(
        PASSES,
        "SELECT r FROM (SELECT shop, item, rank() OVER (PARTITION BY shop ORDER BY price) AS r FROM sales) WHERE \
         shop = 1 AND item = 2",
        "
        filter item = 2
          window r = rank by shop in order of price
            filter shop = 1
              sales",
    );
}

#[test]
fn a_filter_on_a_partition_passes_its_total() {
    assert_plan(
        PASSES,
        "SELECT n FROM (SELECT shop, count(*) OVER (PARTITION BY shop) AS n FROM sales) WHERE shop = 1",
        "
        join single on shop IS NOT DISTINCT FROM shop
          filter shop = 1
            sales
          aggregate #1 = count() by shop, in any order
            the rows of line 2",
    );
}

#[test]
fn a_filter_on_keys_passes_groups_and_distinct() {
    assert_plan(
        PASSES,
        "SELECT shop FROM (SELECT DISTINCT shop, item FROM sales) GROUP BY shop HAVING shop = 1 AND count(*) > 2",
        "
        filter #1 > 2
          aggregate #1 = count() by shop
            unique shop, item
              filter shop = 1
                sales",
    );
}

#[test]
fn a_filter_that_tells_equal_floats_apart_stays_above_distinct() {
    assert_plan(
        PASSES,
        "SELECT price FROM (SELECT DISTINCT price FROM sales) WHERE price >= 0 AND CAST(price AS text) = '0'",
        "
        filter CAST(price AS String) = '0'
          unique price
            filter price >= 0
              sales",
    );
}

#[test]
fn a_filter_stays_above_a_limit() {
    assert_plan(
        PASSES,
        "SELECT id FROM (SELECT * FROM sales LIMIT 5) WHERE shop = 1",
        "
        filter shop = 1
          slice 5 from 0
            sales",
    );
}

#[test]
fn a_shared_step_gets_the_filters_of_all_its_readers() {
    assert_plan(
        PASSES,
        "WITH c AS (SELECT shop, count(*) AS n FROM sales GROUP BY shop) SELECT a.n, b.n AS m FROM c a CROSS JOIN c \
         b WHERE a.shop = 1 AND b.shop = 2",
        "
        join inner
          filter shop = 1
            aggregate b.n = count() by shop
              filter shop = 1 OR shop = 2
                sales
          filter shop = 2
            the rows of line 3",
    );
}

#[test]
fn what_an_or_implies_of_the_keys_passes_the_groups() {
    assert_plan(
        &["push-filters"],
        "SELECT shop FROM sales GROUP BY shop HAVING (shop = 1 AND count(*) > 5) OR shop = 2",
        "
        filter shop = 1 AND #1 > 5 OR shop = 2
          aggregate #1 = count() by shop
            filter shop = 1 OR shop = 2
              sales",
    );
}
