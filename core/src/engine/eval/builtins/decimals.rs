//! A float with a given number of decimals, rounded from its exact value, with halves to even. The standard library
//! gives the same digits, but would add 5 KB to the browser module.

/// The float, without its sign, is `mantissa × 2^exponent`.
fn split(float: f64) -> (u64, i32) {
    let (fraction, biased) = (float.to_bits() & ((1 << 52) - 1), (float.to_bits() >> 52 & 0x7FF) as i32);
    if float == 0.0 { (0, 0) } else { (fraction | u64::from(biased > 0) << 52, biased.max(1) - 1075) }
}

/// So many factors of 5, times a digit, fit 64 bits.
const FACTORS_AT_ONCE: u32 = 24;

pub(super) fn steps_to_expand(float: f64) -> usize {
    let factors = split(float).1.unsigned_abs() as usize;
    (factors / FACTORS_AT_ONCE as usize + 2) * (factors + 20)
}

/// All the float's digits, the last one first, and how many of them are decimals.
fn expand(float: f64) -> (Vec<u8>, isize) {
    let ((mantissa, exponent), mut digits) = (split(float), vec![1]);
    // To halve is to multiply by 5 and move the point.
    let (base, mut left, mut factor) = (if exponent < 0 { 5u64 } else { 2 }, exponent.unsigned_abs(), mantissa);
    loop {
        let mut carry = 0;
        for digit in &mut digits {
            carry += u64::from(*digit) * factor;
            (*digit, carry) = ((carry % 10) as u8, carry / 10);
        }
        while carry > 0 {
            digits.push((carry % 10) as u8);
            carry /= 10;
        }
        if left == 0 {
            return (digits, -exponent.min(0) as isize);
        }
        (factor, left) = (base.pow(left.min(FACTORS_AT_ONCE)), left.saturating_sub(FACTORS_AT_ONCE));
    }
}

/// The digits in reading order, rounded to be without the last `dropped`. If that is negative, zeros are added.
fn rounded(digits: &[u8], dropped: isize) -> String {
    let digit = |at: isize| digits.get(at as usize).copied().unwrap_or(0);
    let breaks_tie = digit(dropped) % 2 == 1 || (0..dropped - 1).any(|at| digit(at) > 0);
    let (mut carry, mut backwards) = (u8::from(digit(dropped - 1) + u8::from(breaks_tie) > 5), Vec::new());
    for at in dropped..digits.len() as isize {
        backwards.push((digit(at) + carry) % 10);
        carry = (digit(at) + carry) / 10;
    }
    backwards.extend((carry > 0).then_some(carry));
    backwards.iter().rev().map(|digit| (b'0' + digit) as char).collect()
}

fn with_point(digits: &str, decimals: usize) -> String {
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + digits;
    let (whole, rest) = digits.split_at(digits.len() - decimals);
    [whole, &"."[..decimals.min(1)], rest].concat()
}

/// As in `1234.50`, without the sign.
pub(super) fn fixed(float: f64, decimals: usize) -> String {
    let (digits, point) = expand(float);
    with_point(&rounded(&digits, point - decimals as isize), decimals)
}

/// As in `1.23e+03`, without the sign.
pub(super) fn scientific(float: f64, decimals: usize) -> String {
    let (digits, point) = expand(float);
    let dropped = digits.len() as isize - 1 - decimals as isize;
    // Rounding 9.99 up makes one more digit.
    let kept = rounded(&digits, dropped);
    let exponent = kept.len() as isize - 1 + dropped - point;
    format!("{}e{exponent:+03}", with_point(&kept[..=decimals], decimals))
}
