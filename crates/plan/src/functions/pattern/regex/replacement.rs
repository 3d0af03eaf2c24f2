//! Replaces matches as `String.prototype.replace` does.

use super::{Regex, span};
use crate::Result;

/// A part of what replaces a match.
#[derive(Debug, PartialEq, Eq)]
pub enum ReplacementPart<'a> {
    Text(&'a str),
    Group(usize),
    /// All the text before the match.
    Before,
    /// All the text after the match.
    After,
}

impl ReplacementPart<'_> {
    pub fn group(&self) -> Option<usize> {
        match self {
            Self::Group(group) => Some(*group),
            Self::Text(_) | Self::Before | Self::After => None,
        }
    }
}

impl Regex {
    /// Gives `write` the parts of `text` with `template` in place of the first `most` matches.
    pub fn replace(
        &self,
        text: &str,
        template: &str,
        most: usize,
        mut write: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let pieces = self.pieces(template);
        let groups = pieces.iter().filter_map(ReplacementPart::group).chain([0]);
        let matcher = self.matcher_for(text, groups.clone());
        let mut slots = vec![None; 2 * groups.fold(0, usize::max) + 2];
        let (mut from, mut done) = (0, 0);
        for _ in 0..most {
            let Some(found) = self.search(matcher, text, from, &mut slots) else { break };
            write(&text[done..found.start])?;
            for piece in &pieces {
                write(match piece {
                    ReplacementPart::Text(text) => text,
                    ReplacementPart::Group(group) => span(&slots, *group).map_or("", |span| &text[span]),
                    ReplacementPart::Before => &text[..found.start],
                    ReplacementPart::After => &text[found.end..],
                })?;
            }
            done = found.end;
            // An empty match may come right after another match, but not after itself.
            from = match text[done..].chars().next() {
                _ if !found.is_empty() => done,
                Some(next) => done + next.len_utf8(),
                None => break,
            };
        }
        write(&text[done..])
    }

    /// Reads `$1`, `$<name>`, `$&`, `` $` ``, `$'` and `$$`. Any other `$` is itself.
    pub fn pieces<'a>(&self, template: &'a str) -> Vec<ReplacementPart<'a>> {
        let mut pieces = Vec::new();
        let mut rest = template;
        let mut reads_names = self.names.iter().any(Option::is_some);
        while let Some((before, after)) = rest.split_once('$') {
            let numbered = |digits: usize| {
                let group =
                    after.get(..digits).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()?;
                (1..self.group_count()).contains(&group).then_some((ReplacementPart::Group(group), digits))
            };
            let found = match after.bytes().next() {
                Some(b'$') => Some((ReplacementPart::Text("$"), 1)),
                Some(b'&') => Some((ReplacementPart::Group(0), 1)),
                Some(b'`') => Some((ReplacementPart::Before, 1)),
                Some(b'\'') => Some((ReplacementPart::After, 1)),
                Some(b'<') if reads_names => {
                    let end = after.find('>');
                    // With no `>` left, searching again for each later `$<` would take quadratic time.
                    reads_names = end.is_some();
                    end.map(|end| {
                        (
                            self.group_named(&after[1..end]).map_or(ReplacementPart::Text(""), ReplacementPart::Group),
                            end + 1,
                        )
                    })
                }
                _ => numbered(2).or_else(|| numbered(1)),
            };
            let (piece, length) = found.unwrap_or((ReplacementPart::Text("$"), 0));
            pieces.extend([ReplacementPart::Text(before), piece]);
            rest = &after[length..];
        }
        pieces.push(ReplacementPart::Text(rest));
        pieces
    }
}
