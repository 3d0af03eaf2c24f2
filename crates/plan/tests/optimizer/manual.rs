use pipeframe_plan::optimizer::PASSES;

use super::printed;

const PAGE: &str = include_str!("../../../../docs/architecture.md");
const QUERY: &str = "SELECT city, sum(price) AS total FROM shops JOIN sales ON shop_id = shop WHERE price > 5 + 5 GROUP BY city ORDER BY total DESC, city LIMIT 1";

#[test]
fn the_manual_has_the_plans_of_its_query() {
    for plan in [printed(QUERY, |_| true), printed(QUERY, |_| false)] {
        assert!(PAGE.replace('\r', "").contains(&format!("```text\n{plan}\n```")), "{plan}");
    }
}

#[test]
fn the_manual_names_every_pass() {
    for pass in PASSES {
        assert!(PAGE.contains(&format!("`{}`", pass.name)), "{}", pass.name);
    }
}
