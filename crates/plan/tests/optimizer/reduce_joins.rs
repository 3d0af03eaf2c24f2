use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "reduce-joins"];

#[test]
fn a_large_right_side_first_loses_the_keys_that_the_left_lacks() {
    assert_plan(
        PASSES,
        "SELECT city, note FROM shops LEFT JOIN sales ON shop_id = id",
        "
        join left on shop_id = id
          shops
          join semi on id = shop_id
            sales
            shops",
    );
}

#[test]
fn a_right_side_whose_rows_nearly_all_match_stays() {
    assert_plan(
        PASSES,
        "SELECT city, note FROM shops LEFT JOIN sales ON shop_id = shop",
        "
        join left on shop_id = shop
          shops
          sales",
    );
}

#[test]
fn a_right_side_whose_unmatched_rows_show_stays() {
    assert_plan(
        PASSES,
        "SELECT city, note FROM shops FULL JOIN sales ON shop_id = id",
        "
        join full on shop_id = id
          shops
          sales",
    );
}
