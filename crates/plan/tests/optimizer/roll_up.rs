use super::assert_plan;

const PASSES: &[&str] = &["roll-up"];

#[test]
fn each_level_of_a_rollup_reads_the_one_before_it() {
    assert_plan(
        PASSES,
        "SELECT shop, item, sum(price) AS s FROM sales GROUP BY ROLLUP (shop, item)",
        "
        union
          aggregate s = sum(price) by shop, item
            sales
          aggregate s = sum(s) by shop
            the rows of line 2
          aggregate s = sum(s)
            the rows of line 4",
    );
}

#[test]
fn counts_are_summed() {
    assert_plan(
        PASSES,
        "SELECT shop, count(*) AS n FROM sales GROUP BY ROLLUP (shop)",
        "
        union
          aggregate n = count() by shop
            sales
          extend n = coalesce(CAST(#1 AS Int64), 0)
            aggregate #1 = sum(n)
              the rows of line 2",
    );
}

#[test]
fn distinct_counts_are_not() {
    assert_plan(
        PASSES,
        "SELECT shop, count(DISTINCT item) AS n FROM sales GROUP BY ROLLUP (shop)",
        "
        union
          aggregate n = count(DISTINCT item) by shop
            sales
          aggregate n = count(DISTINCT item)
            sales",
    );
}
