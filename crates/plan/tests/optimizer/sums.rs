use super::assert_plan;

const PASSES: &[&str] = &["factor-sums"];

#[test]
fn sums_that_differ_in_a_constant_share_one_pass() {
    assert_plan(
        PASSES,
        "SELECT sum(size + 1) AS a, sum(size - 2) AS b FROM items",
        "
        extend a = CAST(#3 AS Int64), b = CAST(#4 AS Int64)
          extend #3 = #1 + (CAST(#2 AS Decimal(38, 0)) * 1), #4 = #1 + (CAST(#2 AS Decimal(38, 0)) * -2)
            aggregate #1 = sum(size), #2 = count(size)
              items",
    );
}

#[test]
fn a_sum_whose_rows_can_overflow_stays() {
    assert_plan(
        PASSES,
        "SELECT sum(item_id + 1) AS a FROM items",
        "
        extend a = CAST(#1 AS Int64)
          aggregate #1 = sum(item_id + 1)
            items",
    );
}
