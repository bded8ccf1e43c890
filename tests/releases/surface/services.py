"""The gRPC descriptors, by name and by number, since clients depend on both."""

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from google.protobuf.descriptor_pb2 import FileDescriptorProto

from agentd.wire import control_pb2, peer_pb2


def descriptors():
    return [FileDescriptorProto.FromString(module.DESCRIPTOR.serialized_pb) for module in (control_pb2, peer_pb2)]


def facts(files=None):
    found = {}
    for file in files or descriptors():
        found |= _types(file.package, file.message_type, file.enum_type)
        for service in file.service:
            for method in service.method:
                asked = "stream " * method.client_streaming + method.input_type
                answered = "stream " * method.server_streaming + method.output_type
                found[f"{file.package}.{service.name}/{method.name}"] = f"{asked} -> {answered}"
    return found


def _types(scope, messages, enums):
    found = {f"{scope}.{enum.name}.{value.name}": value.number for enum in enums for value in enum.value}
    for message in messages:
        name = f"{scope}.{message.name}"
        found |= {name: "message"} | _types(name, message.nested_type, message.enum_type)
        for field in message.field:
            label = "repeated " * (field.label == Field.LABEL_REPEATED) + "optional " * field.proto3_optional
            kind = field.type_name or Field.Type.Name(field.type).removeprefix("TYPE_").lower()
            grouped = field.HasField("oneof_index") and not field.proto3_optional
            oneof = f" in {message.oneof_decl[field.oneof_index].name}" if grouped else ""
            found[f"{name}.{field.name}"] = f"{label}{kind} = {field.number}{oneof}"
    return found
