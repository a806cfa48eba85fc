//! The way from the machine to each of its parts.
//!
//! The parts call each other in circles, since a name may need a loop to be expanded and a loop may need any value. So
//! each borrows the whole machine. The borrow is a cast and no second pointer, which would slow every instruction.

use ref_cast::RefCast;

use super::Machine;
use super::eval::Evaluator;
use super::expand::Expander;
use super::output::Exporter;
use super::plan::Planner;
use super::schema::Schemas;
use super::scope::Resolver;

impl<'a> Machine<'a> {
    #[inline(always)]
    pub fn expander(&mut self) -> &mut Expander<'a> {
        Expander::ref_cast_mut(self)
    }

    #[inline(always)]
    pub fn expander_ref(&self) -> &Expander<'a> {
        Expander::ref_cast(self)
    }

    #[inline(always)]
    pub fn resolver(&mut self) -> &mut Resolver<'a> {
        Resolver::ref_cast_mut(self)
    }

    #[inline(always)]
    pub fn resolver_ref(&self) -> &Resolver<'a> {
        Resolver::ref_cast(self)
    }

    #[inline(always)]
    pub fn evaluator(&mut self) -> &mut Evaluator<'a> {
        Evaluator::ref_cast_mut(self)
    }

    #[inline(always)]
    pub fn evaluator_ref(&self) -> &Evaluator<'a> {
        Evaluator::ref_cast(self)
    }

    #[inline(always)]
    pub fn schemas(&mut self) -> &mut Schemas<'a> {
        Schemas::ref_cast_mut(self)
    }

    #[inline(always)]
    pub fn schemas_ref(&self) -> &Schemas<'a> {
        Schemas::ref_cast(self)
    }

    #[inline(always)]
    pub fn exporter(&mut self) -> &mut Exporter<'a> {
        Exporter::ref_cast_mut(self)
    }

    #[inline(always)]
    pub fn exporter_ref(&self) -> &Exporter<'a> {
        Exporter::ref_cast(self)
    }

    #[inline(always)]
    pub(super) fn planner(&mut self) -> &mut Planner<'a> {
        Planner::ref_cast_mut(self)
    }

    #[inline(always)]
    pub(super) fn planner_ref(&self) -> &Planner<'a> {
        Planner::ref_cast(self)
    }
}
