use super::assert_plan;

const PASSES: &[&str] = &["push-filters", "push-limits"];

#[test]
fn a_limit_passes_computed_columns_and_meets_its_sort() {
    assert_plan(
        PASSES,
        "SELECT upper(note) AS n FROM (SELECT * FROM sales ORDER BY price) LIMIT 5 OFFSET 10",
        "
        extend n = upper(note)
          slice 5 from 10
            sort price
              sales",
    );
}

#[test]
fn no_rows_are_skipped_before_a_cast_that_names_its_row() {
    assert_plan(
        PASSES,
        "SELECT CAST(note AS bigint) AS n FROM sales LIMIT 5 OFFSET 10",
        "
        slice 5 from 10
          extend n = CAST(note AS Int64)
            slice 15 from 0
              sales",
    );
}

#[test]
fn two_limits_are_one() {
    assert_plan(
        PASSES,
        "SELECT id FROM (SELECT id FROM sales LIMIT 20 OFFSET 5) LIMIT 50 OFFSET 15",
        "
        slice 5 from 20
          sales",
    );
}

#[test]
fn each_input_of_a_union_is_limited() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales UNION ALL SELECT item_id FROM items LIMIT 5 OFFSET 1",
        "
        slice 5 from 1
          union
            slice 6 from 0
              sales
            slice 6 from 0
              items",
    );
}

#[test]
fn the_left_side_of_a_left_join_is_limited() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales LEFT JOIN shops ON shop < shop_id LIMIT 5",
        "
        slice 5 from 0
          join left where shop < shop_id
            slice 5 from 0
              sales
            shops",
    );
}

#[test]
fn both_sides_of_a_product_are_limited() {
    assert_plan(
        PASSES,
        "SELECT id, code FROM sales CROSS JOIN items LIMIT 5",
        "
        slice 5 from 0
          join inner
            slice 5 from 0
              sales
            slice 5 from 0
              items",
    );
}

#[test]
fn a_limit_stays_above_a_join_that_drops_rows() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales JOIN shops ON shop = shop_id LIMIT 5",
        "
        slice 5 from 0
          join inner on shop = shop_id
            sales
            shops",
    );
}
