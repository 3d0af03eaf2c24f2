use super::assert_plan;

const PASSES: &[&str] = &["share-plans", "share-expressions"];

#[test]
fn groups_that_are_spelled_twice_are_computed_once() {
    assert_plan(
        PASSES,
        "SELECT a.n, b.n AS m FROM (SELECT shop, count(*) AS n FROM sales GROUP BY shop) a JOIN (SELECT shop, \
         count(*) AS n FROM sales GROUP BY shop) b ON a.shop < b.shop",
        "
        join inner where shop < b.shop
          extend n = b.n
            aggregate b.n = count() by shop
              sales
          the rows of line 3",
    );
}

#[test]
fn groups_that_differ_stay_apart() {
    assert_plan(
        PASSES,
        "SELECT (SELECT max(price) FROM sales WHERE shop = 1) AS a, (SELECT max(price) FROM sales WHERE shop = 2) \
         AS b",
        "
        join single
          join single
            rows 1
            aggregate max(price)
              filter shop = 1
                sales
          aggregate max(price)#2 = max(price)
            filter shop = 2
              sales",
    );
}

#[test]
fn a_repeated_expression_is_computed_once() {
    assert_plan(
        PASSES,
        "SELECT sum(price * price) AS a, sum(price * price * 2) AS b FROM sales",
        "
        aggregate a = sum(price#2), b = sum(price#2 * 2)
          extend price#2 = price * price
            sales",
    );
}

#[test]
fn an_expression_that_only_branches_hold_stays_in_them() {
    assert_plan(
        PASSES,
        "SELECT CASE WHEN id > 1 THEN CAST(note AS bigint) END AS a, CASE WHEN id > 2 THEN CAST(note AS bigint) END \
         AS b FROM sales",
        "
        extend a = case(id > 1, CAST(note AS Int64), NULL), b = case(id > 2, CAST(note AS Int64), NULL)
          sales",
    );
}
