use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "make-semi-joins"];

#[test]
fn a_join_under_distinct_only_tests() {
    assert_plan(
        PASSES,
        "SELECT DISTINCT city FROM shops JOIN sales ON shop = shop_id",
        "
        unique city
          join semi on shop_id = shop
            shops
            sales",
    );
}

#[test]
fn a_right_key_is_read_from_the_left() {
    assert_plan(
        PASSES,
        "SELECT max(shop) AS m FROM shops JOIN sales ON shop = shop_id",
        "
        aggregate m = max(shop#2)
          extend shop#2 = shop_id
            join semi on shop_id = shop#2, in any order
              shops
              sales",
    );
}

#[test]
fn a_join_whose_rows_are_counted_stays() {
    assert_plan(
        PASSES,
        "SELECT count(city) AS n FROM shops JOIN sales ON shop = shop_id",
        "
        aggregate n = count(city)
          join inner on shop_id = shop, in any order
            shops
            sales",
    );
}

#[test]
fn a_join_whose_right_column_is_read_stays() {
    assert_plan(
        PASSES,
        "SELECT DISTINCT price FROM shops JOIN sales ON shop = shop_id",
        "
        unique price
          join inner on shop_id = shop
            shops
            sales",
    );
}
