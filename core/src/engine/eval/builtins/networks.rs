//! IPv4 and IPv6 networks in CIDR notation. The standard library reads and writes the addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::Args;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

const NETWORK_HELP: &str = "write an address without leading zeros and a length, as in `10.0.0.0/16` or `fd00::/56`";
const ADDRESS_HELP: &str = "write an address without leading zeros, as in `10.0.0.1` or `fd00::1`, or a network";

#[derive(Clone, Copy)]
struct Network {
    first: u128,
    /// 32 or 128.
    address_bits: u32,
    host_bits: u32,
}

/// The largest number of so many bits.
fn largest(bits: u32) -> u128 {
    u128::MAX.checked_shr(128 - bits).unwrap_or(0)
}

impl Network {
    /// An address alone is a network of one. Bits after the prefix are dropped, as in `10.0.0.7/24`.
    fn read(text: &str) -> Option<Self> {
        let (address, length) = text.split_once('/').map_or((text, None), |(address, length)| (address, Some(length)));
        let (address, address_bits) = match address.parse().ok()? {
            IpAddr::V4(address) => (address.to_bits().into(), 32u32),
            IpAddr::V6(address) => (address.to_bits(), 128),
        };
        let host_bits = match length {
            None => 0,
            Some(length) if length.starts_with('+') => return None,
            Some(length) => address_bits.checked_sub(length.parse().ok()?)?,
        };
        Some(Self { first: address & !largest(host_bits), address_bits, host_bits })
    }

    fn of_first_argument(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<Self> {
        eval.parsed(args, 0, NETWORK_HELP, |text| Self::read(text).filter(|_| text.contains('/')))
    }

    fn address(self, offset: u128) -> IpAddr {
        match self.address_bits {
            32 => Ipv4Addr::from_bits((self.first + offset) as u32).into(),
            _ => Ipv6Addr::from_bits(self.first + offset).into(),
        }
    }
}

pub(super) fn cidr_subnet(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (network, new_bits, number) = (Network::of_first_argument(eval, args)?, args.int(1)?, args.int(2)?);
    let new_bits = u32::try_from(new_bits).ok().filter(|&bits| bits <= network.host_bits);
    let new_bits = new_bits.ok_or_else(|| eval.out_of_range(args, 1, "new bits", 0, network.host_bits.into()))?;
    let number = u128::try_from(number).ok().filter(|&number| number <= largest(new_bits));
    let number = number.ok_or_else(|| eval.out_of_range(args, 2, "a subnet's number", 0, most_as_int(new_bits)))?;
    let host_bits = network.host_bits - new_bits;
    let first = network.address(number.checked_shl(host_bits).unwrap_or(0));
    eval.new_string(&format!("{first}/{}", network.address_bits - host_bits))
}

fn most_as_int(bits: u32) -> i64 {
    largest(bits.min(63)) as i64
}

pub(super) fn cidr_host(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (network, number) = (Network::of_first_argument(eval, args)?, args.int(1)?);
    let most = most_as_int(network.host_bits);
    if !(-1 - most..=most).contains(&number) {
        return Err(eval.out_of_range(args, 1, "a host's number", -1 - most, most));
    }
    // In two's complement, -1 is the last address.
    eval.new_string(&network.address(number as u128 & largest(network.host_bits)).to_string())
}

pub(super) fn cidr_contains(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (outer, inner) = (Network::of_first_argument(eval, args)?, eval.parsed(args, 1, ADDRESS_HELP, Network::read)?);
    Ok(HeapValue::Bool(
        outer.address_bits == inner.address_bits
            && inner.host_bits <= outer.host_bits
            && inner.first & !largest(outer.host_bits) == outer.first,
    ))
}
