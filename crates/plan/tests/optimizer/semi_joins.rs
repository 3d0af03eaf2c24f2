use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "push-semi-joins"];

#[test]
fn a_selective_semi_join_goes_to_the_table_that_it_reads() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN items ON item = item_id WHERE size IN (SELECT shop_id FROM shops WHERE shop_id = \
         2)",
        "
        join inner on item = item_id
          sales
          join semi on CAST(size AS Int64) = shop_id
            items
            filter shop_id = 2
              shops",
    );
}

#[test]
fn a_selective_semi_join_passes_groups() {
    assert_plan(
        PASSES,
        "SELECT n FROM (SELECT item, count(*) AS n FROM sales GROUP BY item) WHERE item IN (SELECT shop_id FROM \
         shops)",
        "
        aggregate n = count() by item
          join semi on item = shop_id
            sales
            shops",
    );
}

#[test]
fn a_semi_join_that_keeps_most_rows_stays() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN items ON item = item_id WHERE shop IN (SELECT shop_id FROM shops)",
        "
        join semi on shop = shop_id
          join inner on item = item_id
            sales
            items
          shops",
    );
}
