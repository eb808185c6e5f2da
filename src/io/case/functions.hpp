// The functions that formulas may call.
#pragma once

#include <muParser.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace tacet {

/// It knows them all.
std::unique_ptr<mu::Parser> make_parser();

const std::vector<std::string>& function_names();

/// As muParser's bytecode makes it.
struct ScalarCall {
  double operator()(std::span<const double> arguments) const;

  mu::generic_callable_type callable;
  int arguments;  ///< Negative if it takes any number.
};

/// The signs before a value are the functions - and +.
const ScalarCall& function_named(const std::string& name);
const std::string& name_of(const mu::generic_callable_type& callable);

}  // namespace tacet
