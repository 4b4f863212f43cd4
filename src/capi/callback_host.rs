//! The host that answers a solve's requests by the user's C functions.

use super::callback::interpret;
use super::functions::{Functions, Observers};
use super::requests::{call_back, function_name};
use crate::error::{Fallible, error};
use crate::problem::{ConcurrentBatches, Host, Request};

pub(super) struct CallbackHost {
    pub functions: Functions,
    pub observers: Observers,
}

impl CallbackHost {
    /// Answers the request if there is a callback for it.
    pub fn try_answer(&self, request: &mut Request) -> Option<Fallible> {
        let reply = call_back(request, &self.functions, &self.observers)?;
        Some(interpret(reply, function_name(request)))
    }
}

impl Host for CallbackHost {
    fn answer(&self, mut request: Request) -> Fallible {
        self.try_answer(&mut request)
            .unwrap_or_else(|| match request {
                Request::Pause => Ok(()),
                _ => Err(error!(
                    Argument,
                    "the {} function is a null pointer, which only the step interface allows",
                    function_name(&request)
                )
                .into()),
            })
    }

    fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        self.functions.elements.concurrent_batches()
    }
}
