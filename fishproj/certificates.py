"""A certificate authority of the installation's own, so that phones on the same network get HTTPS.

A phone that trusts an authority would believe it about any site. So this one may vouch only for private
addresses and .local names, and its key never leaves the data folder.
"""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Address, ip_network
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID

PRIVATE_NETWORKS = [
    ip_network(network)
    for network in (
        "127.0.0.0/8",
        "10.0.0.0/8",
        "172.16.0.0/12",
        "192.168.0.0/16",
        "169.254.0.0/16",
        "100.64.0.0/10",
    )
]
_AUTHORITY_LIFE = timedelta(days=3650)
# Apple's devices refuse a server's certificate that lasts much longer.
_SERVER_LIFE = timedelta(days=365)
_PEM = serialization.Encoding.PEM


@dataclass(frozen=True)
class Authority:
    certificate: x509.Certificate
    key: ec.EllipticCurvePrivateKey

    @classmethod
    def kept_in(cls, folder: Path) -> "Authority":
        """The folder's authority, made on first use and again when it is about to expire."""
        path = folder / "lan-authority.pem"
        if path.exists():
            key = serialization.load_pem_private_key(path.read_bytes(), None)
            assert isinstance(key, ec.EllipticCurvePrivateKey)
            kept = cls(x509.load_pem_x509_certificate(path.read_bytes()), key)
            if kept.certificate.not_valid_after_utc > datetime.now(UTC) + _SERVER_LIFE:
                return kept
        key = ec.generate_private_key(ec.SECP256R1())
        name = _name(f"Fishproj {secrets.token_hex(3)}")
        allowed = [*map(x509.IPAddress, PRIVATE_NETWORKS), x509.DNSName("localhost"), x509.DNSName("local")]
        certificate = (
            _builder(name, name, key, _AUTHORITY_LIFE)
            .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
            .add_extension(x509.NameConstraints(allowed, None), critical=True)
            .add_extension(_usage(signs_certificates=True), critical=True)
            .sign(key, hashes.SHA256())
        )
        _write(path, certificate, key)
        return cls(certificate, key)

    @property
    def name(self) -> str:
        return self.certificate.subject.rfc4514_string().removeprefix("CN=")

    @property
    def fingerprint(self) -> str:
        return self.certificate.fingerprint(hashes.SHA256()).hex(" ").upper()

    @property
    def download(self) -> bytes:
        return self.certificate.public_bytes(serialization.Encoding.DER)

    def certify(self, addresses: Sequence[IPv4Address], names: Sequence[str], folder: Path) -> Path:
        """A file with a new key and certificate for a server at these addresses and names."""
        key, path = ec.generate_private_key(ec.SECP256R1()), folder / "lan-server.pem"
        places = x509.SubjectAlternativeName([*map(x509.IPAddress, addresses), *map(x509.DNSName, names)])
        certificate = (
            _builder(_name("Fishproj server"), self.certificate.subject, key, _SERVER_LIFE)
            .add_extension(places, critical=False)
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(_usage(signs_certificates=False), critical=True)
            .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
            .add_extension(
                x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()), critical=False
            )
            .sign(self.key, hashes.SHA256())
        )
        _write(path, certificate, key)
        return path


def _name(text: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])


def _builder(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePrivateKey, life: timedelta
) -> x509.CertificateBuilder:
    # A phone's clock may be behind the laptop's.
    start = datetime.now(UTC) - timedelta(days=2)
    builder = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), start, start + life
    )
    return builder.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)


def _usage(*, signs_certificates: bool) -> x509.KeyUsage:
    unused = (
        "content_commitment",
        "key_encipherment",
        "data_encipherment",
        "key_agreement",
        "encipher_only",
        "decipher_only",
    )
    return x509.KeyUsage(
        digital_signature=True,
        key_cert_sign=signs_certificates,
        crl_sign=signs_certificates,
        **dict.fromkeys(unused, False),
    )


def _write(path: Path, certificate: x509.Certificate, key: ec.EllipticCurvePrivateKey) -> None:
    secret = key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.touch(mode=0o600)
    path.write_bytes(certificate.public_bytes(_PEM) + secret)
