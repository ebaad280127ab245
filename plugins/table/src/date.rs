//! Dates as people spell them.

use stepflow_plugin::calendar::{SECONDS_PER_DAY, days_in_month};

stepflow_plugin::choice! {
    pub enum DateOrder { YearFirst = "ymd", DayFirst = "dmy", MonthFirst = "mdy" }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Two digits below this are a year of the 21st century.
const CENTURY_PIVOT: u32 = 50;

/// A day of the calendar, and a time of that day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    year: u32,
    month: u32,
    day: u32,
    second: u32,
}

impl Moment {
    /// `None` if the calendar has no such day.
    pub fn new(year: u32, month: u32, day: u32, second: u32) -> Option<Self> {
        let is_real = (1000..=9999).contains(&year)
            && (1..=12).contains(&month)
            && (1..=days_in_month(year.into(), month)).contains(&day)
            && second < SECONDS_PER_DAY;
        is_real.then_some(Self { year, month, day, second })
    }

    pub fn has_time(self) -> bool {
        self.second != 0
    }

    pub fn iso(self, with_time: bool) -> String {
        let Self { year, month, day, second } = self;
        let date = format!("{year}-{month:02}-{day:02}");
        let (hour, minute, second) = (second / 3600, second / 60 % 60, second % 60);
        if with_time { format!("{date}T{hour:02}:{minute:02}:{second:02}") } else { date }
    }

    /// Days since 30 December 1899, as spreadsheets count. They disagree before March 1900.
    pub fn serial(self) -> Option<f64> {
        const DAYS_TO_EPOCH: u32 = 693_594;
        let years = self.year - 1;
        let in_year: u32 =
            (1..self.month).map(|month| days_in_month(self.year.into(), month)).sum();
        let days = 365 * years + years / 4 - years / 100 + years / 400 + in_year + self.day;
        let serial = days.checked_sub(DAYS_TO_EPOCH).filter(|&serial| serial > 60)?;
        Some(f64::from(serial) + f64::from(self.second) / f64::from(SECONDS_PER_DAY))
    }
}

/// What a text means in each [`DateOrder`].
///
/// `20240305` and `24.03.05` might be codes, so they are dates only where one `is_expected`.
pub fn readings(text: &str, is_expected: bool) -> [Option<Moment>; 3] {
    let text = crate::number::half_width(text);
    let could_be = (6..=48).contains(&text.len()) && text.contains(|c: char| c.is_ascii_digit());
    could_be.then(|| parse(&text.to_lowercase(), is_expected)).flatten().unwrap_or_default()
}

fn parse(text: &str, is_expected: bool) -> Option<[Option<Moment>; 3]> {
    let (date, second) = split_time(text)?;
    let on = |year: &str, month: &str, day: &str| {
        Moment::new(full_year(year)?, month_number(month)?, day_number(day)?, second)
    };
    let parts = date.split(|c: char| c.is_whitespace() || "-/.,년월일年月日".contains(c));
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let is_marked = date.contains(['-', '/', '.', '년', '年']);
    let only = match parts[..] {
        [all] if is_expected && all.len() == 8 && all.is_ascii() => {
            on(&all[..4], &all[4..6], &all[6..])
        }
        [month, day, year] if is_word(month) => on(year, month, day),
        [day, month, year] if is_word(month) && day.len() != 4 => on(year, month, day),
        [day, month, year] if is_word(month) && day.ends_with(char::is_alphabetic) => {
            on(year, month, day)
        }
        [year, month, day] if is_marked && (year.len() == 4 || date.contains(['년', '年'])) => {
            on(year, month, day)
        }
        [a, b, c] if is_expected || is_marked && c.len() == 4 || is_slashed(date) => {
            return Some([on(a, b, c), on(c, b, a), on(c, a, b)]);
        }
        _ => None,
    };
    Some([only; 3])
}

fn is_slashed(date: &str) -> bool {
    date.matches('/').count() == 2
}

/// The date, and the second of the day that follows it: `14:30`, `2:30:00 pm`, `오후 2:30`.
fn split_time(text: &str) -> Option<(&str, u32)> {
    let Some((before, after)) = text.split_once(':') else { return Some((text, 0)) };
    let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let hour = digits(&before[date.len()..])?;
    let date = date.trim_end_matches([' ', 't']);
    let half = |english, korean| {
        let marked = after.strip_suffix(english).map(|after| (date, after.trim_end()));
        marked.or_else(|| Some((date.strip_suffix(korean)?, after)))
    };
    let ((date, after), hour) = match (half("am", "오전"), half("pm", "오후")) {
        (None, None) => ((date, after), hour),
        (Some(rest), None) if hour <= 12 => (rest, hour % 12),
        (None, Some(rest)) if hour < 24 => (rest, hour % 12 + 12),
        _ => return None,
    };
    let (minute, second) = after.split_once(':').unwrap_or((after, "0"));
    let (minute, second) = (digits(minute)?, digits(second.trim_end_matches(".000"))?);
    (minute < 60 && second < 60).then_some((date, 3600 * hour + 60 * minute + second))
}

fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| text.len() <= 2 && !text.starts_with('+'))
}

fn full_year(text: &str) -> Option<u32> {
    match text.len() {
        2 => digits(text).map(|year| year + if year < CENTURY_PIVOT { 2000 } else { 1900 }),
        4 => text.parse().ok(),
        _ => None,
    }
}

fn month_number(text: &str) -> Option<u32> {
    let named = (1..).zip(MONTHS).find(|(_, name)| text.len() >= 3 && name.starts_with(text));
    named.map(|(number, _)| number).or_else(|| digits(text))
}

fn day_number(text: &str) -> Option<u32> {
    digits(["st", "nd", "rd", "th"].iter().find_map(|it| text.strip_suffix(it)).unwrap_or(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_spellings_mean_one_day_in_any_order() {
        let spellings = "2024-03-05|2024/3/5|2024. 3. 5.|2024년 3월 5일|2024年3月5日|5 March 2024|\
            05-MAR-24|Mar 5th, 2024|20240305|2024-03-05 00:00:00|2024-03-05 12:00 AM";
        for text in spellings.split('|') {
            assert_eq!(readings(text, true), [Moment::new(2024, 3, 5, 0); 3], "{text}");
        }
    }

    #[test]
    fn times_follow_dates() {
        for text in ["2024-03-05T14:30:00", "2024-03-05 2:30 PM", "2024. 3. 5. 오후 2:30:00"] {
            assert_eq!(readings(text, false)[0].unwrap().iso(true), "2024-03-05T14:30:00");
        }
    }

    #[test]
    fn the_order_may_be_open() {
        let days = readings("01/02/2024", false).map(|it| it.map(|it| it.iso(false)));
        assert_eq!(days, [None, Some("2024-02-01".into()), Some("2024-01-02".into())]);
    }

    #[test]
    fn codes_and_days_that_never_were_are_no_dates() {
        for text in ["1.2.10", "10-12-14", "20240305", "2023-02-29", "1:100", "2024-03-05T10:00Z"] {
            assert_eq!(readings(text, false), [None; 3], "{text}");
        }
    }

    #[test]
    fn serials_are_those_of_spreadsheets() {
        assert_eq!(Moment::new(1970, 1, 1, 43_200).unwrap().serial(), Some(25_569.5));
        assert_eq!(Moment::new(1900, 2, 28, 0).unwrap().serial(), None);
    }

    #[test]
    fn an_hour_must_lie_in_its_half_of_the_day() {
        let at = |time: &str| readings(&format!("2024-03-05 {time}"), true)[0];
        for time in ["25:30 pm", "24:00 pm", "14:30 am", "오전 14:30", "오후 2:30 am"] {
            assert_eq!(at(time), None, "{time}");
        }
        assert_eq!(at("14:30 pm"), at("14:30"));
        assert_eq!(at("12:30 am"), at("0:30"));
    }
}
