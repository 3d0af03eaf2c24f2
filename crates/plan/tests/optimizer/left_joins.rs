use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "lift-left-joins"];

#[test]
fn an_inner_join_that_drops_rows_runs_first() {
    assert_plan(
        PASSES,
        "SELECT count(code) AS n FROM sales LEFT JOIN items ON item = item_id JOIN shops ON shop = shop_id WHERE city = 'Oslo'",
        "
        aggregate n = count(code)
          join left on item = item_id, in any order
            join inner on shop = shop_id, in any order
              sales
              filter city = 'Oslo'
                shops
            items",
    );
}

#[test]
fn one_that_reads_a_right_column_does_not() {
    assert_plan(
        PASSES,
        "SELECT count(code) AS n FROM sales LEFT JOIN items ON item = item_id JOIN shops ON coalesce(item_id, shop) = shop_id",
        "
        aggregate n = count(code)
          join inner on coalesce(item_id, shop) = shop_id, in any order
            join left on item = item_id, in any order
              sales
              items
            shops",
    );
}

#[test]
fn nor_does_one_whose_order_is_seen() {
    assert_plan(
        PASSES,
        "SELECT code FROM sales LEFT JOIN items ON item = item_id JOIN shops ON shop = shop_id WHERE city = 'Oslo'",
        "
        join inner on shop = shop_id
          join left on item = item_id
            sales
            items
          filter city = 'Oslo'
            shops",
    );
}
