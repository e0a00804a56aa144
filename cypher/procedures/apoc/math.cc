// apoc.math.
#include <cmath>
#include <limits>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/values.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

double Sigmoid(double x) { return 1 / (1 + std::exp(-x)); }
Datum ReciprocalOrNull(double x) { return x == 0 ? Datum() : Datum::Float(1 / x); }

template <int64_t kValue>
Datum IntegerConstant(Arguments, Context&) {
  return Datum::Integer(kValue);
}

// Least squares, for a line through the origin.
RowSource Regression(Arguments in, Context& context) {
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  double sum_yy = 0;
  if (const std::optional<LabelId> label = context.view().FindLabel(in[0].string())) {
    ForEachNode(context, label, [&](NodeId node) {
      const Datum y = context.Property(Datum::Of(node), in[1].string());
      const Datum x = context.Property(Datum::Of(node), in[2].string());
      if (!x.is_number() || !y.is_number()) return;
      ++count;
      sum_x += x.number();
      sum_y += y.number();
      sum_xx += x.number() * x.number();
      sum_xy += x.number() * y.number();
      sum_yy += y.number() * y.number();
    });
  }
  const double slope = count < 2 ? std::nan("") : sum_xy / sum_xx;
  return SourceOf({{Datum::Float(slope * sum_xy / sum_yy), Datum::Float(sum_x / count),
                    Datum::Float(sum_y / count), Datum::Float(slope)}});
}

}  // namespace

Family Math() {
  using Limits = std::numeric_limits<double>;
  return {{
              {"apoc.math.sinh(value: FLOAT): FLOAT", "The hyperbolic sine.",
               [](Arguments in, Context&) { return Datum::Float(std::sinh(in[0].number())); }},
              {"apoc.math.cosh(value: FLOAT): FLOAT", "The hyperbolic cosine.",
               [](Arguments in, Context&) { return Datum::Float(std::cosh(in[0].number())); }},
              {"apoc.math.tanh(value: FLOAT): FLOAT", "The hyperbolic tangent.",
               [](Arguments in, Context&) { return Datum::Float(std::tanh(in[0].number())); }},
              {"apoc.math.coth(value: FLOAT): FLOAT", "The hyperbolic cotangent; null for 0.",
               [](Arguments in, Context&) { return ReciprocalOrNull(std::tanh(in[0].number())); }},
              {"apoc.math.sech(value: FLOAT): FLOAT", "The hyperbolic secant.",
               [](Arguments in, Context&) { return ReciprocalOrNull(std::cosh(in[0].number())); }},
              {"apoc.math.csch(value: FLOAT): FLOAT", "The hyperbolic cosecant; null for 0.",
               [](Arguments in, Context&) { return ReciprocalOrNull(std::sinh(in[0].number())); }},
              {"apoc.math.sigmoid(value: FLOAT): FLOAT", "The logistic function.",
               [](Arguments in, Context&) { return Datum::Float(Sigmoid(in[0].number())); }},
              {"apoc.math.sigmoidPrime(value: FLOAT): FLOAT", "The slope of the logistic function.",
               [](Arguments in, Context&) {
                 return Datum::Float(Sigmoid(in[0].number()) * (1 - Sigmoid(in[0].number())));
               }},
              {"apoc.math.maxLong(): INTEGER", "The greatest integer of 64 bits.",
               IntegerConstant<INT64_MAX>},
              {"apoc.math.minLong(): INTEGER", "The least integer of 64 bits.",
               IntegerConstant<INT64_MIN>},
              {"apoc.math.maxInt(): INTEGER", "The greatest integer of 32 bits.",
               IntegerConstant<INT32_MAX>},
              {"apoc.math.minInt(): INTEGER", "The least integer of 32 bits.",
               IntegerConstant<INT32_MIN>},
              {"apoc.math.maxByte(): INTEGER", "The greatest integer of 8 bits.",
               IntegerConstant<INT8_MAX>},
              {"apoc.math.minByte(): INTEGER", "The least integer of 8 bits.",
               IntegerConstant<INT8_MIN>},
              {"apoc.math.maxDouble(): FLOAT", "The greatest finite float.",
               [](Arguments, Context&) { return Datum::Float(Limits::max()); }},
              {"apoc.math.minDouble(): FLOAT", "The least float above 0.",
               [](Arguments, Context&) { return Datum::Float(Limits::denorm_min()); }},
          },
          {
              {"apoc.math.regr(label: STRING, propertyY: STRING, propertyX: STRING): "
               "(r2: FLOAT, avgX: FLOAT, avgY: FLOAT, slope: FLOAT)",
               "The line through the origin that best fits two properties of a label's nodes.",
               Regression},
          }};
}

}  // namespace nexus::cypher::apoc
