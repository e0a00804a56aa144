// The Python module _quick_query. It runs a statement whose parameters and result are plain values
// without Python's Protobuf library and ctypes, which take several times as long as a point read.
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <cstring>
#include <memory>
#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>
#include <vector>

#include "client/embedded/nexus.h"
#include "nexus/v1/query.pb.h"  // Only for the numbers of fields.

namespace {

using nexus::v1::QueryRequest;
using nexus::v1::QueryResponse;
using nexus::v1::ResultBatch;
using nexus::v1::ResultColumn;
using nexus::v1::Value;
using protozero::data_view;

// Python has an exception set.
struct PythonFailure {};

struct Release {
  void operator()(PyObject* object) const { Py_DECREF(object); }
};
using Object = std::unique_ptr<PyObject, Release>;

Object Own(PyObject* object) {
  if (object == nullptr) throw PythonFailure();
  return Object(object);
}

void Check(int status) {
  if (status != 0) throw PythonFailure();
}

Object TextOf(data_view utf8) {
  return Own(PyUnicode_FromStringAndSize(utf8.data(), static_cast<Py_ssize_t>(utf8.size())));
}

// The struct in an object of ctypes, which must outlive its use.
template <typename Struct>
Struct& StructIn(PyObject* object) {
  Py_buffer buffer;
  Check(PyObject_GetBuffer(object, &buffer, PyBUF_WRITABLE));
  auto* const inside = static_cast<Struct*>(buffer.buf);
  const bool fits = static_cast<size_t>(buffer.len) == sizeof(Struct);
  PyBuffer_Release(&buffer);
  if (!fits) Own(PyErr_Format(PyExc_TypeError, "The struct is not that of nexus.h."));
  return *inside;
}

// Each of these three returns false for what it leaves to the general encoder.
bool AddText(protozero::pbf_writer& out, int field, PyObject* text) {
  constexpr Py_ssize_t kMaxBytes = 1 << 20;
  Py_ssize_t size = 0;
  const char* utf8 = PyUnicode_AsUTF8AndSize(text, &size);
  if (utf8 == nullptr) PyErr_Clear();
  if (utf8 == nullptr || size > kMaxBytes) return false;
  out.add_string(field, utf8, size);
  return true;
}

bool AddValue(protozero::pbf_writer out, PyObject* value) {
  int overflow = 0;
  if (PyLong_CheckExact(value)) {
    out.add_sint64(Value::kIntValueFieldNumber, PyLong_AsLongLongAndOverflow(value, &overflow));
  } else if (PyFloat_CheckExact(value)) {
    out.add_double(Value::kFloatValueFieldNumber, PyFloat_AsDouble(value));
  } else if (PyBool_Check(value)) {
    out.add_bool(Value::kBoolValueFieldNumber, value == Py_True);
  } else if (value == Py_None) {
    out.add_enum(Value::kNullValueFieldNumber, 0);
  } else {
    return AddText(out, Value::kStringValueFieldNumber, value);
  }
  return overflow == 0;
}

bool EncodeRequest(PyObject* text, PyObject* parameters, std::string& bytes) {
  constexpr int kKeyOfEntry = 1;
  constexpr int kValueOfEntry = 2;
  protozero::pbf_writer request(bytes);
  request.add_bool(QueryRequest::kByColumnFieldNumber, true);
  if (!PyDict_CheckExact(parameters) || !AddText(request, QueryRequest::kTextFieldNumber, text))
    return false;
  PyObject* name = nullptr;
  PyObject* value = nullptr;
  for (Py_ssize_t place = 0; PyDict_Next(parameters, &place, &name, &value) != 0;) {
    protozero::pbf_writer entry(request, QueryRequest::kParametersFieldNumber);
    if (!AddText(entry, kKeyOfEntry, name) || !AddValue({entry, kValueOfEntry}, value))
      return false;
  }
  return true;
}

// A ResultColumn, read from its first row to its last.
class PlainColumn {
 public:
  explicit PlainColumn(protozero::pbf_reader column) {
    while (column.next()) {
      const auto field = static_cast<int>(column.tag());
      const data_view bytes = column.get_view();
      if (field == ResultColumn::kNullsFieldNumber) {
        nulls_ = bytes.data();
      } else if (field == ResultColumn::kStringLengthsFieldNumber) {
        lengths_ = bytes.data();
      } else {
        kind_ = field;
        values_ = bytes.data();
      }
    }
  }

  bool is_plain() const {
    return kind_ != ResultColumn::kValuesFieldNumber && kind_ != ResultColumn::kDatesFieldNumber;
  }

  Object Next() {
    Object value = NextOrZero();
    return nulls_ != nullptr && Take<bool>(nulls_) ? Own(Py_NewRef(Py_None)) : std::move(value);
  }

 private:
  template <typename Item>
  static Item Take(const char*& from) {
    Item item;
    std::memcpy(&item, std::exchange(from, from + sizeof(Item)), sizeof(Item));
    return item;
  }

  Object NextOrZero() {
    switch (kind_) {
      case ResultColumn::kIntegersFieldNumber:
        return Own(PyLong_FromLongLong(Take<int64_t>(values_)));
      case ResultColumn::kFloatsFieldNumber:
        return Own(PyFloat_FromDouble(Take<double>(values_)));
      case ResultColumn::kBooleansFieldNumber:
        return Own(PyBool_FromLong(Take<uint8_t>(values_)));
      case ResultColumn::kStringsFieldNumber: {
        const auto size = Take<uint32_t>(lengths_);
        return TextOf({std::exchange(values_, values_ + size), size});
      }
      default:
        return Own(Py_NewRef(Py_None));
    }
  }

  int kind_ = 0;
  const char* values_ = nullptr;
  const char* lengths_ = nullptr;
  const char* nulls_ = nullptr;
};

// Returns false if a column is not plain. A long result is left too, as it may be for a DataFrame.
bool AddRows(protozero::pbf_reader batch, PyObject* row_type, PyObject* places, PyObject* rows) {
  constexpr uint32_t kMaxRows = 256;
  static PyObject* const kPlaces = PyUnicode_InternFromString("_places");
  uint32_t count = 0;
  std::vector<PlainColumn> columns;
  columns.reserve(PyDict_Size(places));
  while (batch.next()) {
    if (batch.tag() == ResultBatch::kRowCountFieldNumber) {
      count = batch.get_uint32();
    } else if (!columns.emplace_back(batch.get_message()).is_plain()) {
      return false;
    }
  }
  if (count > kMaxRows) return false;
  for (const auto width = std::ssize(columns); count > 0; --count) {
    const Object row = Own(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(row_type), width));
    for (Py_ssize_t i = 0; i < width; ++i)
      Check(PyTuple_SetItem(row.get(), i, columns[i].Next().release()));
    Check(PyObject_SetAttr(row.get(), kPlaces, places));
    Check(PyList_Append(rows, row.get()));
  }
  return true;
}

// As nexus.results.Result has them: the columns, the rows if they are plain, and the bytes.
Object DecodeResult(const NexusReply& reply, PyObject* result_type, PyObject* row_type) {
  static PyObject* const kColumns = PyUnicode_InternFromString("columns");
  static PyObject* const kRows = PyUnicode_InternFromString("rows");
  static PyObject* const kAnswer = PyUnicode_InternFromString("_answer");
  // Making objects may run a finalizer that calls the engine, and so ends the reply.
  const Object answer = Own(PyBytes_FromStringAndSize(reply.data, Py_ssize_t(reply.size)));
  const Object columns = Own(PyList_New(0));
  const Object places = Own(PyDict_New());
  const Object rows = Own(PyList_New(0));
  bool is_plain = true;
  for (protozero::pbf_reader part(PyBytes_AsString(answer.get()), reply.size); part.next();) {
    if (part.tag() == QueryResponse::kColumnsFieldNumber) {
      const Object name = TextOf(part.get_view());
      const Object place = Own(PyLong_FromSsize_t(PyList_Size(columns.get())));
      Check(PyDict_SetItem(places.get(), name.get(), place.get()));
      Check(PyList_Append(columns.get(), name.get()));
    } else if (part.tag() == QueryResponse::kBatchesFieldNumber && is_plain) {
      is_plain = AddRows(part.get_message(), row_type, places.get(), rows.get());
    } else {
      part.skip();
    }
  }
  Object result = Own(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(result_type), 0));
  Check(PyObject_GenericSetAttr(result.get(), kColumns, columns.get()));
  Check(PyObject_GenericSetAttr(result.get(), kAnswer, answer.get()));
  if (is_plain) Check(PyObject_GenericSetAttr(result.get(), kRows, rows.get()));
  return result;
}

Object Run(PyObject* const* arguments, Py_ssize_t count) {
  if (count != 6) Own(PyErr_Format(PyExc_TypeError, "It takes 6 arguments."));
  const NexusTarget& target = StructIn<NexusTarget>(arguments[0]);
  std::string request;
  request.reserve(256);
  if (!EncodeRequest(arguments[1], arguments[2], request)) return Own(Py_NewRef(Py_None));

  NexusReply reply;
  PyThreadState* const thread = PyEval_SaveThread();
  const NexusStatus status = nexus_start(&target, request.data(), request.size(), &reply);
  PyEval_RestoreThread(thread);
  if (status == NEXUS_MESSAGE) return DecodeResult(reply, arguments[3], arguments[4]);

  std::unique_ptr<NexusCall, decltype(&nexus_release)> call(reply.call, nexus_release);
  const Object owner = Own(PyObject_CallNoArgs(arguments[5]));
  StructIn<NexusReply>(owner.get()) = {reply.data, reply.size, call.release()};
  return Own(Py_BuildValue("iO", status, owner.get()));
}

// Not noexcept: at exit, Python ends a daemon thread by unwinding it.
PyObject* RunFromPython(PyObject*, PyObject* const* arguments, Py_ssize_t count) {
  try {
    return Run(arguments, count).release();
  } catch (const PythonFailure&) {
    return nullptr;
  } catch (const std::bad_alloc&) {
    return PyErr_NoMemory();
  }
}

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier)
PyMODINIT_FUNC PyInit__quick_query() {
  static PyMethodDef functions[] = {
      {"run", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(RunFromPython)),
       METH_FASTCALL,
       "run(target, text, parameters, Result, Row, Reply)\n\n"
       "Returns None, and runs nothing, if a parameter is not plain. Returns a Result if the call "
       "has succeeded at once, and otherwise the status of nexus_start with a Reply."},
      {}};
  static PyModuleDef module = {PyModuleDef_HEAD_INIT, "_quick_query", nullptr, 0, functions};
  return PyModule_Create(&module);
}
