#include "io/case/functions.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "support/hash.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

double positive_remainder(double a, double b) {
  const double remainder = std::fmod(a, b);
  // The sum may round up to |b| itself.
  return remainder < 0 ? std::min(remainder + std::abs(b), std::nextafter(std::abs(b), 0))
                       : remainder;
}

/// Between -1 and 1, and a function of its arguments alone. The first three are the place, which
/// counts only if the case gives nothing but a seed.
double noise(const double* arguments, int size) {
  Hash hash;
  for (int i = size == 4 ? 0 : 3; i < size; ++i) hash.add(std::array{arguments[i] + 0.0});
  for (int i = 0; i < 3; ++i) hash.add(hash.value() >> 32);  // mixes the bits of whole numbers
  return std::ldexp(static_cast<double>(hash.value() >> 11), -52) - 1;
}

/// The bytecode has only addresses, so each function is compiled once to learn its own.
const std::map<std::string, ScalarCall>& all_calls() {
  static const std::map<std::string, ScalarCall> calls = [] {
    const auto parser = make_parser();
    double value = 1;
    parser->DefineVar("a", &value);
    std::map<std::string, std::string> uses{{"-", "-a"}, {"+", "+a"}};
    for (const std::string& name : function_names()) {
      const int arguments = parser->GetFunDef().at(name).GetArgc();
      uses[name] = name + (arguments == 1 ? "(a)" : arguments == 2 ? "(a,a)" : "(a,a,a,a)");
    }
    std::map<std::string, ScalarCall> found;
    for (const auto& [name, text] : uses) {
      parser->SetExpr(text);
      parser->Eval();
      for (const mu::SToken* token = parser->GetByteCode().GetBase(); token->Cmd != mu::cmEND;
           ++token) {
        if (token->Cmd == mu::cmFUNC) found[name] = {token->Fun.cb, token->Fun.argc};
      }
    }
    return found;
  }();
  return calls;
}

}  // namespace

std::unique_ptr<mu::Parser> make_parser() {
  auto parser = std::make_unique<mu::Parser>();
  parser->DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser->DefineFun("mod", positive_remainder);
  // muParser's own take logarithms of sums, which cancel or overflow.
  using Function = double (*)(double);
  parser->DefineFun<Function>("asinh", std::asinh);
  parser->DefineFun<Function>("acosh", std::acosh);
  parser->DefineFun<Function>("atanh", std::atanh);
  parser->DefineFun<Function>("erf", std::erf);
  parser->DefineFun<Function>("erfc", std::erfc);
  parser->DefineFun<double (*)(double, double)>("pow", std::pow);
  parser->DefineFun("noise", noise, false);
  return parser;
}

const std::vector<std::string>& function_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all;
    const auto parser = make_parser();
    for (const auto& [name, function] : parser->GetFunDef()) {
      if (name != "rnd") all.push_back(name);  // a case must give the same bits each time
    }
    return all;
  }();
  return names;
}

double ScalarCall::operator()(std::span<const double> in) const {
  if (arguments < 0) return callable.call_multfun(in.data(), count(in));
  return arguments == 1 ? callable.call_fun<1>(in[0]) : callable.call_fun<2>(in[0], in[1]);
}

const ScalarCall& function_named(const std::string& name) { return all_calls().at(name); }

const std::string& name_of(const mu::generic_callable_type& callable) {
  for (const auto& [name, call] : all_calls()) {
    if (call.callable._pRawFun == callable._pRawFun) return name;
  }
  throw std::logic_error("muParser has a function that Tacet does not know");
}

}  // namespace tacet
