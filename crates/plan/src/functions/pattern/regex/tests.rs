use super::regex;
use crate::error::ErrorCode;

/// Each row has a pattern, its flags, a text and the first match.
fn assert_finds(table: &[(&str, &str, &str, Option<&str>)]) {
    for &(pattern, flags, text, expected) in table {
        let regex = regex(pattern, flags).unwrap();
        assert_eq!(regex.extract(text, 0), expected, "/{pattern}/{flags} on {text:?}");
        assert_eq!(regex.is_match(text), expected.is_some(), "/{pattern}/{flags} on {text:?}");
    }
}

fn replaced(pattern: &str, flags: &str, text: &str, template: &str) -> String {
    let mut out = String::new();
    let write = |part: &str| {
        out.push_str(part);
        Ok(())
    };
    regex(pattern, flags).unwrap().replace(text, template, usize::MAX, write).unwrap();
    out
}

#[test]
fn classes_are_those_of_js() {
    assert_finds(&[
        ("[+--]+", "", "a+,-.", Some("+,-")),
        (r"[.-\w]+", "", ":a-.:", Some("a-.")),
        (r"[\w-]+", "", "a-b", Some("a-b")),
        ("[[a&&b~~]+", "", "[a&~", Some("[a&~")),
        (r"\d", "", "٣", None),
        (r"\s", "", "\u{85}\u{FEFF}", Some("\u{FEFF}")),
        ("a[]", "", "a", None),
        ("[^]", "", "\n", Some("\n")),
        (".", "", "\n\r\u{2028}\u{2029}", None),
        (r"[^\0-\uD7FF\uE000-\uFFFF]", "u", "\u{D7FF}\u{E000}😀", Some("😀")),
    ]);
}

#[test]
fn escapes_and_braces_follow_annex_b() {
    assert_finds(&[
        (r"\cJ[\c1][\b]", "", "\n\x11\x08", Some("\n\x11\x08")),
        (r"\c1", "", r"\c1", Some(r"\c1")),
        (r"\0\01\101\400\8", "", "\0\x01A 08", Some("\0\x01A 08")),
        (r"(a)\2", "", "a\x02", Some("a\x02")),
        (r"\x41\u0042\uD83D\uDE00", "", "AB😀", Some("AB😀")),
        (r"\A\z\a\p{L}\u{2}\x4\k", "j", "Azap{L}uux4k", Some("Azap{L}uux4k")),
        ("a{,2}}]{", "", "a{,2}}]{", Some("a{,2}}]{")),
        ("[[:alpha:]]", "j", "b]:]", Some(":]")),
        ("[]a]", "j", "a]", None),
    ]);
}

#[test]
fn case_folding_depends_on_the_flag_u() {
    assert_finds(&[
        ("[a-z]", "i", "\u{212A}ſ", None),
        ("[a-z]+", "iu", "\u{212A}ſ", Some("\u{212A}ſ")),
        ("σ+", "i", "Σςσ", Some("Σςσ")),
        ("ß", "i", "ẞ", None),
        ("ß", "iu", "ẞ", Some("ẞ")),
        ("[^k]", "i", "kK\u{212A}", Some("\u{212A}")),
        (r"\W", "iu", "sſ", None),
        (r"\P{Lu}", "iu", "A", Some("A")),
        (r"\P{Lu}", "iv", "Aa", None),
        (r"a\b", "iu", "aſ", None),
        (r"a\b", "i", "aſ", Some("a")),
        ("(?i:a)b", "", "ABAb", Some("Ab")),
        ("(?-i:a)b", "i", "ABaB", Some("aB")),
    ]);
}

#[test]
fn the_flag_v_has_operators_and_strings() {
    assert_finds(&[
        (r"[\p{L}--[a-z]]+", "v", "aÉBc", Some("ÉB")),
        (r"[\w&&\D&&[^_]]+", "v", "1ab_", Some("ab")),
        (r"[a\q{ab|abc|}]", "v", "abcd", Some("abc")),
        (r"[a\q{}]", "v", "b", Some("")),
        (r"[\q{ab|cd}--\q{AB}]", "iv", "abCD", Some("CD")),
    ]);
}

#[test]
fn strings_keep_the_forms_of_other_dialects() {
    assert_finds(&[
        (r"\A\p{L}\pL\p{Greek}\z", "", "éaλ", Some("éaλ")),
        ("[[:alpha:][:digit:]_]+", "", "éa1_", Some("a1_")),
        ("[]a]+", "", "b]a", Some("]a")),
        (r"\a\x{41}\u{1F600}\U0001F600", "", "\x07A😀😀", Some("\x07A😀😀")),
        ("(a(?i)b|c)d", "", "CDCd", Some("Cd")),
        ("(?x) a + # many\n [b c]", "", "aa aac", Some("aac")),
        ("(?U)(?P<x>a+)", "", "aa", Some("a")),
        ("a{2}{2}", "", "aaaaa", Some("aaaa")),
        (r"a{\-", "u", "a{-", Some("a{-")),
    ]);
}

#[test]
fn text_is_matched_by_code_point() {
    assert_finds(&[
        ("^.$", "", "😀", Some("😀")),
        (r"[\u0080-\uFFFF]+", "j", "aé😀", Some("é😀")),
        (r"[^\u0000-\uFFFF]", "", "aé😀", Some("😀")),
        (r"\uD83D", "u", "😀", None),
        (r"\B|σ", "", "0σ0", Some("σ")),
    ]);
    assert_eq!(replaced("a*", "", "baa😀", "-"), "-b--😀-");
}

#[test]
fn lines_end_where_they_do_in_js() {
    assert_eq!(replaced("^", "m", "a\r\nb\u{2028}c", ">"), ">a\r>\n>b\u{2028}>c");
    assert_eq!(replaced("$", "m", "a\r\nb\u{2029}", "<"), "a<\r<\nb<\u{2029}<");
    assert_eq!(replaced(r"^\w+$", "m", "a\r\nb\rc", "x"), "x\r\nx\rx");
}

#[test]
fn repetitions_forget_earlier_rounds_and_reject_empty_ones() {
    for (pattern, text, expected) in [
        ("(?:(a)|b)+", "ab", [Some("ab"), None]),
        ("(?:(a)?b){2}", "abb", [Some("abb"), None]),
        ("(a*)?", "b", [Some(""), None]),
        ("(a*)+", "b", [Some(""), Some("")]),
        ("(|a)*", "aa", [Some("aa"), Some("a")]),
        ("(a){0}(b)", "b", [Some("b"), None]),
    ] {
        let regex = regex(pattern, "").unwrap();
        assert_eq!([0, 1].map(|group| regex.extract(text, group)), expected, "{pattern}");
    }
}

#[test]
fn ordinary_regexes_need_only_the_fast_matcher() {
    for pattern in [r"^INV-\d+", r"\bword\b", r"(\d+)(?:-(\d+))?", r"^(\w+\.)+(com|org)$", r"(?:\s*,?)*"] {
        assert!(regex(pattern, "i").unwrap().exact.is_none(), "{pattern}");
    }
    assert!(!regex(r"^\w+$", "m").unwrap().corners.are_in("a\r\nb"));
}

#[test]
fn a_replacement_has_every_dollar_form() {
    assert_eq!(replaced("(b)", "", "abc", "[$`|$'|$&|$$|$1|$01|$10|$2|$0|$<x>|$]"), "a[a|c|b|$|b|b|b0|$2|$0|$<x>|$]c");
    assert_eq!(replaced("(?<x>b)", "", "abc", "[$<x>|$<y>|$<x]"), "a[b||$<x]c");
}

#[test]
fn what_cannot_match_as_in_js_is_refused() {
    for (pattern, flags, part) in [
        ("a(?=b)", "", "look-around"),
        ("(?<!a)b", "", "look-around"),
        (r"\1(a)", "", "back-reference"),
        (r"(?<x>a)\k<x>", "", "back-reference"),
        ("(?<x>a)|(?<x>b)", "", "two groups named \"x\""),
        (r"[\uD800-\uDBFF]", "j", "half of a surrogate pair"),
        (r"\p{RGI_Emoji}", "v", r"the property \p{RGI_Emoji}"),
        (r"\p{Cs}", "u", "the property"),
        (r"\p{Changes_When_NFKC_Casefolded}", "u", "the property"),
        (r"\p{Script=Unknown}", "u", "the property"),
        (r"\yword", "", r"\y begins no known escape"),
        ("[[:vowel:]]", "", "no POSIX class"),
        ("[ab--c]", "v", "each side"),
        (r"[^\q{ab}]", "v", "cannot hold strings"),
        ("[b-a]", "", "out of order"),
        ("a{2,1}", "", "out of order"),
        ("*", "", "nothing to repeat"),
        ("(", "", "not closed"),
        ("[a", "", "not closed"),
        (")", "", "closes no group"),
        ("\\", "", "ends with a backslash"),
        ("a", "y", "flag \"y\""),
    ] {
        let error = regex(pattern, flags).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidArgument, "{pattern}");
        assert!(error.message.contains(part), "{}", error.message);
    }
}

#[test]
fn a_property_may_have_a_long_count() {
    assert_finds(&[(r"^[\p{L}\p{N} ]{1,255}$", "u", "Zoë 2", Some("Zoë 2"))]);
}

#[test]
fn hostile_patterns_meet_a_limit_on_a_small_stack() {
    let check = || {
        for pattern in [
            "(".repeat(100_000),
            "[".repeat(100_000),
            "()".repeat(100_000),
            format!("a{}", "*".repeat(100_000)),
            format!("{}a*{}", "(".repeat(40), ")+".repeat(40)),
            "((a{1000}){1000}){1000}".to_owned(),
            "a{99999999999999999999}".to_owned(),
            r"\p{L}{1,5000}".to_owned(),
        ] {
            assert_eq!(regex(&pattern, "v").unwrap_err().code, ErrorCode::LimitExceeded);
        }
        let deepest = format!("{}{}", "(a|b".repeat(250), ")*".repeat(250));
        assert_eq!(regex(&deepest, "").unwrap().extract("bba", 3), Some("a"));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn the_exact_matcher_does_not_backtrack() {
    let text = "a".repeat(20_000);
    assert_eq!(regex("(|a+)*b|(a*?)*$", "").unwrap().extract(&text, 2), Some("a"));
}
