//! The Gregorian calendar. Bundled plugins share it, but it is no part of the promised SDK.

pub const SECONDS_PER_DAY: u32 = 86_400;

/// From seconds since 1970.
pub(crate) fn iso_8601(timestamp: u64) -> String {
    const DAYS_IN_400_YEARS: u64 = 146_097;
    let length = u64::from(SECONDS_PER_DAY);
    let (days, seconds) = (timestamp / length, timestamp % length);
    let (mut year, mut month) = (1970 + days / DAYS_IN_400_YEARS * 400, 1);
    let mut day = days % DAYS_IN_400_YEARS;
    while let Some(later) = day.checked_sub(days_in_month(year, month).into()) {
        (year, month, day) = (year + u64::from(month / 12), month % 12 + 1, later);
    }
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}", day + 1)
}

pub fn days_in_month(year: u64, month: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
