use super::assert_plan;

const PASSES: &[&str] = &["fold-constants"];

#[test]
fn a_cast_of_a_literal_is_a_literal() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE day < CAST('2024-03-01' AS date) AND id > 2 + 3",
        "
        filter day < 2024-03-01, id > 5
          sales",
    );
}

#[test]
fn a_term_that_is_always_true_goes() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE 1 = 1",
        "
        sales",
    );
}

#[test]
fn a_constant_that_fails_stays_for_a_row_to_reach_it() {
    assert_plan(
        PASSES,
        "SELECT CASE WHEN id > 1 THEN CAST('x' AS bigint) END AS n FROM sales",
        "
        extend n = case(id > 1, CAST('x' AS Int64), NULL)
          sales",
    );
}

#[test]
fn a_literal_moves_to_the_right() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE 5 < id AND NOT price >= 2",
        "
        filter id > 5, price < 2
          sales",
    );
}

#[test]
fn equalities_of_one_column_become_a_set() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE id = 1 OR shop = 7 OR 2 = id OR id IN (3, 4)",
        "
        filter id IN (1, 2, 3, 4) OR shop = 7
          sales",
    );
}

#[test]
fn a_widened_column_is_compared_in_its_own_type() {
    assert_plan(
        PASSES,
        "SELECT code FROM items WHERE CAST(size AS bigint) = 3 AND CAST(size AS bigint) < 5000000000",
        "
        filter size = 3, CAST(size AS Int64) < 5000000000
          items",
    );
}

#[test]
fn a_like_with_only_a_prefix_tests_the_beginning() {
    assert_plan(
        PASSES,
        "SELECT id FROM sales WHERE note LIKE 'ab%' AND note LIKE 'a_c%'",
        "
        filter starts_with(note, 'ab'), note LIKE 'a_c%'
          sales",
    );
}

#[test]
fn a_branch_that_is_never_taken_goes() {
    assert_plan(
        PASSES,
        "SELECT CASE WHEN 1 = 2 THEN shop WHEN id > 1 THEN item END AS n FROM sales",
        "
        extend n = case(id > 1, item, NULL)
          sales",
    );
}
